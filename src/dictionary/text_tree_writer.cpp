#include "dictionary/text_tree.hpp"
#include "pages/sequence_writer.hpp"
#include "storage/failure.hpp"

namespace rangefold {

namespace {

struct TextEntry : TextLink {
  unsigned level = 0;
};

class TextTreeWriter final : public SequenceWriter<TextEntry> {
 public:
  TextTreeWriter(PageWriter& writer, TextOrder order, unsigned dictionary, NodeSize node_size, Change change,
                 const Spool& texts)
      : SequenceWriter(writer),
        old_(writer.pages(), {}),
        order_(order),
        dictionary_(dictionary),
        node_size_(node_size),
        change_(change),
        edits_(texts) {}

  PageRef update(PageRef root) {
    if (root) rewrite({old_.link_to(root), level_of(old_.read(root))}, 0, nullptr);
    while (edits_.front() != nullptr) insert_next();
    return finish().ref;
  }

 private:
  /// So many bytes wait before leaves are written, and half of them are kept for evening out the last ones.
  static constexpr std::size_t most_waiting_bytes = 8 * page_bytes;

  [[nodiscard]] std::size_t fanout(unsigned /*level*/) const override {
    return node_size_.cap(text_node_capacity);
  }
  [[nodiscard]] bool leaf_is_short() const override {
    constexpr std::size_t usual_bytes_beside_a_text = 4;
    return !waiting_.empty() && 4 * waiting_.size() < node_size_.cap(page_bytes) &&
           4 * (waiting_text_.size() + usual_bytes_beside_a_text * waiting_.size()) < page_bytes;
  }
  void flush_leaves() override { write_leaves(0); }

  TextEntry write_node(unsigned level, std::span<const TextEntry> children) override {
    const std::vector<TextLink> links(children.begin(), children.end());
    PageBuffer page;
    set_header(page, PageKind::text_node, level, links.size());
    std::ranges::copy(std::as_bytes(std::span(links)), page.bytes.begin() + header_bytes);
    return {TextLink::to_node(writer().write(page), links), level};
  }

  [[nodiscard]] std::vector<TextEntry> read_node(const TextEntry& node) const override {
    const std::byte* page = old_.read(node.ref, node.level + 1);
    require(level_of(page) == node.level, writer().pages(), page,
            "it is not on the level that its parent expects");
    std::vector<TextEntry> children;
    for (const TextLink& link : links_in(writer().pages(), page)) children.push_back({link, node.level - 1});
    return children;
  }

  [[nodiscard]] CodedText next_edit() const {
    return {*edits_.front(), coded_text_format.string_of(edits_.front())};
  }

  [[nodiscard]] bool has_edit_before(RowCount /*end*/, const TextEntry* next) const override {
    if (edits_.front() == nullptr) return false;
    if (next == nullptr) return true;
    return order_ == TextOrder::by_code ? next_edit().code < next->least_code
                                        : old_.starts_above(*next, next_edit().text);
  }

  void rewrite_leaf(const TextEntry& entry, RowCount /*start*/, const TextEntry* next) override {
    const TextLeaf leaf(writer().pages(), old_.read(entry.ref, 1));
    for (unsigned at = 0; at < leaf.size(); ++at) {
      const CodedText old{leaf.code(at), leaf.text(at)};
      while (edits_.front() != nullptr &&
             (order_ == TextOrder::by_code ? next_edit().code < old.code : next_edit().text < old.text)) {
        insert_next();
      }
      const bool is_erased =
          change_ == Change::erase && edits_.front() != nullptr && next_edit().code == old.code;
      is_erased ? edits_.pop() : append(old);
    }
    while (has_edit_before(0, next)) insert_next();
  }

  /// For an edit that no old entry matches.
  void insert_next() {
    if (change_ == Change::erase)
      storage::throw_damaged("a dictionary of the index", "its two trees disagree about its texts");
    append(next_edit());
    edits_.pop();
  }

  void append(CodedText entry) {
    waiting_text_ += entry.text;
    waiting_.emplace_back(entry.code, entry.text.size());
    if (waiting_text_.size() >= most_waiting_bytes) write_leaves(most_waiting_bytes / 2);
  }

  void write_leaves(std::size_t kept_bytes) {
    std::vector<CodedText> entries;
    entries.reserve(waiting_.size());
    std::string_view text = waiting_text_;
    for (const auto& [code, bytes] : waiting_) {
      entries.push_back({code, text.substr(0, bytes)});
      text.remove_prefix(bytes);
    }
    std::span<const CodedText> rest = entries;
    const auto written_bytes = [&] {
      return rest.empty() ? waiting_text_.size()
                          : static_cast<std::size_t>(rest[0].text.data() - waiting_text_.data());
    };
    while (waiting_text_.size() - written_bytes() > kept_bytes) {
      std::size_t count = TextLeaf::fitting_prefix(rest.first(node_size_.cap(rest.size())));
      if (kept_bytes == 0 && count < rest.size() && rest.size() < 2 * count) count = (rest.size() + 1) / 2;
      PageBuffer page;
      TextLeaf::encode(rest.first(count), dictionary_, page);
      add({TextLink::to_leaf(writer().write(page), {writer().pages(), page.bytes.data()}), 0});
      writer().workspace().advance(count);
      rest = rest.subspan(count);
    }
    waiting_text_.erase(0, written_bytes());
    waiting_.erase(waiting_.begin(), waiting_.end() - std::ssize(rest));
  }

  TextTree old_;
  TextOrder order_;
  unsigned dictionary_;
  NodeSize node_size_;
  Change change_;
  Spool::Reader edits_;
  /// Entries that have no leaf yet: each one's code and length, and their texts one after another.
  std::vector<std::pair<Word, std::size_t>> waiting_;
  std::string waiting_text_;
};

}  // namespace

PageRef update_text_tree(PageWriter& writer, PageRef root, TextOrder order, unsigned dictionary,
                         NodeSize node_size, Change change, const Spool& texts) {
  return texts.empty() ? root
                       : TextTreeWriter(writer, order, dictionary, node_size, change, texts).update(root);
}

}  // namespace rangefold
