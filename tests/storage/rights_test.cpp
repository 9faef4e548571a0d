#include "storage/rights.hpp"

#include <grp.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <map>

#include "storage/bytes.hpp"
#include "storage/creation.hpp"
#include "storage/output_file.hpp"
#include "tests/storage/shelf.hpp"

namespace rangefold::storage {
namespace {

class Ownership : public ShelfTest {
 protected:
  static constexpr uid_t owner = 4242;
  static constexpr gid_t group = 4343;

  Ownership() {
    create_shelf(path, {1});
    std::filesystem::permissions(scratch.path(), std::filesystem::perms::all);
  }

  /// Gives the file away too, if this process may.
  static void restrict(const std::filesystem::path& file, mode_t mode) {
    EXPECT_TRUE(chown(file.c_str(), owner, group) == 0 || errno == EPERM || errno == EINVAL);
    EXPECT_EQ(chmod(file.c_str(), mode), 0);
  }
  void restrict_index(mode_t folder_mode, mode_t file_mode) const {
    for (const std::string& name : listing(path)) restrict(path / name, file_mode);
    restrict(path, folder_mode);
  }
  /// By name, but for the number of the page file.
  [[nodiscard]] std::map<std::string, Rights> rights_of_index() const {
    std::map<std::string, Rights> rights = {{".", *rights_of(path)}};
    for (const std::string& name : listing(path)) rights[name.substr(0, 5)] = *rights_of(path / name);
    return rights;
  }
  void write_backup() const {
    OutputFile file(backup, path);
    file.append(text_bytes("rows"));
    file.publish();
  }
  /// In a child, which is then that user and in that one group.
  static bool become(uid_t user, gid_t member_of) {
    return setgroups(1, &member_of) == 0 && setgid(user) == 0 && setuid(user) == 0;
  }

  std::filesystem::path backup = scratch / "backup";
};

TEST_F(Ownership, ARebuildAndAForcedBuildKeepOwnerGroupAndPermissions) {
  restrict_index(02750, 0640);
  restrict(path / "lock.mdb", 0660);
  const auto before = rights_of_index();
  rebuild_shelf(*open(), {2});
  EXPECT_TRUE(rights_of_index() == before);
  create_shelf(path, {3}, true);
  EXPECT_TRUE(rights_of_index() == before);
}

TEST_F(Ownership, AForcedBuildIsHiddenMeanwhileAndTakesTheRightsOfItsEnd) {
  restrict_index(0755, 0600);
  Creation creation(path, true, text_bytes(shelf_description), {});
  EXPECT_EQ(rights_of(creation.folder())->mode, 0700U);
  EXPECT_EQ(rights_of(creation.folder())->owner, rights_of(path)->owner);
  restrict_index(0710, 0640);
  const auto before = rights_of_index();
  creation.publish({});
  EXPECT_TRUE(rights_of_index() == before);
}

TEST_F(Ownership, FilesThatAreMadeAgainTakeAfterTheCatalog) {
  restrict_index(0770, 0660);
  const auto before = rights_of_index();
  for (const char* name : {"lock.mdb", "writer.lock", "last-commit"}) std::filesystem::remove(path / name);
  increment(*open(), {0});
  EXPECT_TRUE(rights_of_index() == before);
}

TEST_F(Ownership, AccessControlListsAreKept) {
  // The owner and one other user may write, and the owner's group may do nothing.
  ByteWriter list;
  list.put(std::uint32_t{2});
  for (const auto& [tag, permissions] : {std::pair{1, 6}, {2, 6}, {4, 0}, {16, 6}, {32, 0}}) {
    list.put(static_cast<std::uint16_t>(tag));
    list.put(static_cast<std::uint16_t>(permissions));
    list.put<std::uint32_t>(geteuid());
  }
  const auto set = [&](const std::filesystem::path& file, const char* name) {
    return setxattr(file.c_str(), name, list.bytes().data(), list.bytes().size(), 0) == 0;
  };
  if (!set(path / "pages-1", "system.posix_acl_access")) GTEST_SKIP() << "this file system has no such lists";
  ASSERT_TRUE(set(path, "system.posix_acl_default"));
  const auto before = rights_of_index();
  ASSERT_FALSE(before.at("pages").access_list.empty());
  create_shelf(path, {2}, true);
  EXPECT_TRUE(rights_of_index() == before);
  rebuild_shelf(*open(), {3});
  EXPECT_TRUE(rights_of_index() == before);
}

TEST_F(Ownership, AnotherUserKeepsTheGroupOrElseGivesItNoMoreThanEveryoneHas) {
  constexpr uid_t colleague = 4244;
  if (!succeeds_in_child([] { return become(colleague, group); }))
    GTEST_SKIP() << "only root can change users";
  restrict_index(0770, 0660);
  EXPECT_TRUE(
      succeeds_in_child([&] { return become(colleague, group) && (rebuild_shelf(*open(), {2}), true); }));
  EXPECT_TRUE(rights_of(path / "pages-2") == (Rights{colleague, group, 0660}));

  restrict_index(0775, 0664);
  EXPECT_TRUE(succeeds_in_child([&] { return become(owner, owner) && (rebuild_shelf(*open(), {3}), true); }));
  EXPECT_TRUE(rights_of(path / "pages-3") == (Rights{owner, owner, 0644}));
}

TEST_F(Ownership, ABackupKeepsTheRightsOfTheOneThatItReplaces) {
  write_backup();
  restrict(backup, 0640);
  const auto before = rights_of(backup);
  testing::write_whole(scratch / ".backup.writing", "left by a killed command");
  write_backup();
  EXPECT_TRUE(rights_of(backup) == before);
  EXPECT_EQ(testing::read_whole(backup), "rows");
  EXPECT_EQ(listing(scratch.path()).size(), 2U);
}

TEST_F(Ownership, ANewBackupIsPrivateUnlessEveryoneMayReadTheIndex) {
  const mode_t mask = umask(022);
  const std::array<mode_t, 3> cases[] = {{0755, 0644, 0644}, {0700, 0644, 0600}, {0755, 0640, 0600}};
  for (const auto& [folder_mode, file_mode, expected] : cases) {
    restrict_index(folder_mode, file_mode);
    write_backup();
    EXPECT_EQ(rights_of(backup)->mode, expected);
    std::filesystem::remove(backup);
  }
  umask(mask);
}

}  // namespace
}  // namespace rangefold::storage
