#include "import/workbook/workbook.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "cells/characters.hpp"
#include "cells/number.hpp"
#include "import/bytes/limits.hpp"
#include "import/workbook/xml.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

/// Of sheets, links and styles, each. Excel itself holds fewer styles than this.
constexpr std::size_t max_listed = 100'000;

void require_short_list(std::size_t size) {
  if (size > max_listed)
    throw Error(ErrorCode::bad_input,
                fmt::format("the workbook has more sheets or styles than the limit of {}", max_listed));
}

const Slice* find_part(std::span<const Member> parts, std::string_view path) {
  std::string lower(path);
  std::ranges::transform(lower, lower.begin(), cells::to_lower);
  const auto part =
      std::ranges::find_if(parts, [&](const Member& one) { return cells::spells(one.path, lower); });
  return part == parts.end() ? nullptr : &part->bytes;
}

const Slice& part_at(std::span<const Member> parts, std::string_view path) {
  if (const Slice* part = find_part(parts, path)) return *part;
  throw Error(ErrorCode::bad_input,
              fmt::format("the workbook is damaged: it lacks the part {}", excerpt(path)));
}

/// Where the other parts are.
class Links : public XmlReader {
 public:
  using XmlReader::XmlReader;

  std::map<std::string, std::string, std::less<>> sheets;
  std::string styles;
  std::string shared_texts;

 private:
  void begin(std::string_view name, const Attributes& attributes) override {
    if (name != "Relationship") return;
    const std::string_view type = attributes["Type"];
    const std::string path = (std::filesystem::path("/xl") / attributes["Target"].substr(0, 1024))
                                 .lexically_normal()
                                 .relative_path();
    if (type.ends_with("/worksheet")) sheets.emplace(attributes["Id"].substr(0, 256), path);
    if (type.ends_with("/styles")) styles = path;
    if (type.ends_with("/sharedStrings")) shared_texts = path;
    require_short_list(sheets.size());
  }
};

class SheetList : public XmlReader {
 public:
  SheetList(std::span<const Member> parts, Links& links, Workbook& book)
      : XmlReader(part_at(parts, "xl/workbook.xml").read()), parts_(parts), links_(links), book_(book) {}

 private:
  void begin(std::string_view name, const Attributes& attributes) override {
    if (name == "workbookPr" && cells::parse_boolean(attributes["date1904"]) == true)
      book_.counts_from_1904 = true;
    const auto link = name == "sheet" ? links_.sheets.find(attributes["id"]) : links_.sheets.end();
    if (link == links_.sheets.end()) return;
    book_.sheets.push_back({std::string(attributes["name"].substr(0, 256)),
                            attributes["state"].ends_with("idden"), part_at(parts_, link->second)});
    links_.sheets.erase(link);
  }

  std::span<const Member> parts_;
  Links& links_;
  Workbook& book_;
};

class Styles : public XmlReader {
 public:
  Styles(const Slice& xml, Workbook& book) : XmlReader(xml.read()), book_(book) {}

 private:
  void begin(std::string_view name, const Attributes& attributes) override {
    if (name == "numFmts" || name == "cellXfs") section_ = name;
    const std::int64_t number = cells::parse_integer(attributes["numFmtId"]).value_or(0);
    if (name == "numFmt" && section_ == "numFmts") own_[number] = CellFormat::of(attributes["formatCode"]);
    if (name == "xf" && section_ == "cellXfs") {
      const auto own = own_.find(number);
      book_.formats.push_back(own != own_.end() ? own->second : CellFormat::built_in(number));
    }
    require_short_list(std::max(own_.size(), book_.formats.size()));
  }
  void end(std::string_view name) override {
    if (name == section_) section_.clear();
  }

  Workbook& book_;
  std::string section_;
  std::map<std::int64_t, CellFormat> own_;
};

class SharedTexts : public XmlReader {
 public:
  SharedTexts(const Slice& xml, std::size_t max_bytes, Workbook& book)
      : XmlReader(xml.read()), max_bytes_(max_bytes), book_(book) {}

 private:
  void begin(std::string_view name, const Attributes& /*attributes*/) override { text_.begin(name); }
  void text(std::string_view piece) override { text_.add(piece); }
  void end(std::string_view name) override {
    text_.end(name);
    if (name != "si") return;
    book_.shared_texts.push_back(book_.texts.keep(text_.finish()));
    if (book_.held_bytes() <= max_bytes_) return;
    throw Error(ErrorCode::bad_input,
                fmt::format("the workbook's texts take more than the limit of {} MiB; raise {}",
                            max_bytes_ >> 20, mention("memory")));
  }

  std::size_t max_bytes_;
  Workbook& book_;
  RichText text_;
};

}  // namespace

Workbook::Workbook(std::span<const Member> parts, std::size_t max_text_bytes) {
  Links links(part_at(parts, "xl/_rels/workbook.xml.rels").read());
  links.read_all();
  SheetList(parts, links, *this).read_all();
  if (!links.styles.empty()) Styles(part_at(parts, links.styles), *this).read_all();
  if (const Slice* part = find_part(parts, links.shared_texts))
    SharedTexts(*part, max_text_bytes, *this).read_all();
}

void RichText::begin(std::string_view element) {
  is_in_guide_ = is_in_guide_ || element == "rPh";
  is_in_text_ = !is_in_guide_ && (element == "t" || element == "v");
}

void RichText::end(std::string_view element) {
  is_in_guide_ = is_in_guide_ && element != "rPh";
  is_in_text_ = false;
}

void RichText::add(std::string_view piece) {
  if (!is_in_text_) return;
  if (text_.size() + piece.size() > max_row_bytes)
    throw Error(ErrorCode::bad_input,
                fmt::format("a cell is longer than the limit of {} MiB", max_row_mebibytes));
  text_ += piece;
}

const std::string& RichText::finish() {
  std::swap(text_, finished_);
  text_.clear();
  undo_escapes(finished_);
  return finished_;
}

}  // namespace rangefold::import
