#include "tests/storage/shelf.hpp"

#include <sched.h>
#include <sys/mount.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <fstream>
#include <numeric>

#include "storage/bytes.hpp"
#include "storage/creation.hpp"
#include "storage/failure.hpp"
#include "storage/file.hpp"

namespace rangefold::storage {

std::span<const std::byte> text_bytes(std::string_view text) {
  return std::as_bytes(std::span(text));
}

std::string_view bytes_text(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

Numbers count_from(std::uint64_t first, std::size_t count) {
  Numbers numbers(count);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

PageRef write_number(PageSink& sink, std::uint64_t number) {
  PageBuffer page;
  store(page.bytes.data(), PageHeader{.kind = first_user_kind});
  store(page.bytes.data() + sizeof(PageHeader), number);
  return sink.write(page);
}

std::uint64_t read_number(const Pages& pages, PageRef ref) {
  pages.verify(ref);  // Not read(): a page that was overwritten since it was last met must show.
  return load<std::uint64_t>(pages.read(ref) + sizeof(PageHeader));
}

std::vector<PageRef> write_numbers(WriteTransaction& transaction, const Numbers& numbers) {
  PageSink sink(transaction, std::size_t{2} << 20);
  std::vector<PageRef> refs;
  for (const std::uint64_t number : numbers) refs.push_back(write_number(sink, number));
  sink.flush();
  return refs;
}

std::vector<PageRef> refs_in(std::span<const std::byte> root) {
  std::vector<PageRef> refs;
  for (ByteReader reader(root, "the shelf"); !reader.at_end();) refs.push_back(reader.get<PageRef>());
  return refs;
}

WriteCounts commit_refs(WriteTransaction& transaction, const std::vector<PageRef>& refs) {
  return transaction.commit(std::as_bytes(std::span(refs)));
}

void create_shelf(const std::filesystem::path& path, const Numbers& numbers, bool force) {
  Creation creation(path, force, text_bytes(shelf_description), {});
  const auto refs = write_numbers(creation.transaction(), numbers);
  creation.publish(std::as_bytes(std::span(refs)));
}

WriteCounts rewrite_shelf(Store& store, const Numbers& numbers) {
  WriteTransaction transaction = store.begin_write({});
  for (const PageRef ref : refs_in(transaction.root())) transaction.free(ref);
  return commit_refs(transaction, write_numbers(transaction, numbers));
}

void rebuild_shelf(Store& store, const Numbers& numbers, std::string_view description) {
  WriteTransaction transaction = store.begin_write({});
  transaction.start_new_file(text_bytes(description));
  commit_refs(transaction, write_numbers(transaction, numbers));
}

WriteCounts increment(Store& store, const std::vector<std::size_t>& positions) {
  WriteTransaction transaction = store.begin_write({});
  std::vector<PageRef> refs = refs_in(transaction.root());
  const Pages pages = transaction.pages();
  PageSink sink(transaction, 0);
  for (const std::size_t position : positions) {
    transaction.free(refs[position]);
    refs[position] = write_number(sink, read_number(pages, refs[position]) + 1);
  }
  sink.flush();
  return commit_refs(transaction, refs);
}

Numbers numbers_in(const ReadTransaction& snapshot) {
  Numbers numbers;
  for (const PageRef ref : refs_in(snapshot.root())) numbers.push_back(read_number(snapshot.pages(), ref));
  return numbers;
}

Numbers checked_numbers(Store& store) {
  return checked_numbers(store.begin_read());
}

Numbers checked_numbers(const ReadTransaction& snapshot) {
  PageSet used;
  for (const PageRef ref : refs_in(snapshot.root())) used.insert(ref.number);
  snapshot.check(used);
  return numbers_in(snapshot);
}

bool succeeds_in_child(const std::function<bool()>& work, const std::function<void()>& meanwhile) {
  std::fflush(stdout);
  const pid_t pid = fork();
  if (pid == 0) {
    bool result = false;
    try {
      result = work();
    } catch (const std::exception& error) {
      ADD_FAILURE() << error.what();
    }
    std::fflush(stdout);
    _exit(result && !::testing::Test::HasFailure() ? 0 : 1);
  }
  int status = -1;
  while (waitpid(pid, &status, meanwhile ? WNOHANG : 0) == 0) meanwhile();
  return status == 0;
}

bool enter_own_namespaces() {
  if (unshare(CLONE_NEWNS | CLONE_NEWPID) != 0) {
    const std::string user = "0 " + std::to_string(geteuid()) + " 1";
    const std::string group = "0 " + std::to_string(getegid()) + " 1";
    if (unshare(CLONE_NEWUSER | CLONE_NEWNS | CLONE_NEWPID) != 0) return false;
    std::ofstream("/proc/self/setgroups") << "deny";
    std::ofstream("/proc/self/uid_map") << user;
    std::ofstream("/proc/self/gid_map") << group;
  }
  return mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr) == 0;
}

bool mount_on(const std::filesystem::path& folder, const char* type, const std::string& options) {
  std::filesystem::create_directory(folder);
  return mount(type, folder.c_str(), type, 0, options.c_str()) == 0;
}

DoomedChild::DoomedChild(const std::function<std::shared_ptr<void>()>& work) {
  std::array<int, 2> ready{};
  EXPECT_EQ(pipe(ready.data()), 0);
  pid_ = fork();
  if (pid_ == 0) {
    std::shared_ptr<void> kept;
    if (best_effort([&] { kept = work(); }) && write(ready[1], "!", 1) == 1) pause();
    _exit(1);
  }
  close(ready[1]);
  char sign = 0;
  EXPECT_EQ(read(ready[0], &sign, 1), 1) << "the child failed";
  close(ready[0]);
}

DoomedChild::~DoomedChild() {
  if (pid_ <= 0) return;
  kill(pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

std::vector<std::string> ShelfTest::listing(const std::filesystem::path& folder) {
  std::vector<std::string> names = names_in(folder);
  std::ranges::sort(names);
  return names;
}

}  // namespace rangefold::storage
