#pragma once

/// Archives and workbooks as other programs would save them.

#include <archive.h>
#include <archive_entry.h>

#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace rangefold::testing {

using Files = std::vector<std::pair<std::string, std::string>>;

/// `configure` gives the archive its format and filter.
template <class Configure>
std::string archived(const Files& files, const Configure& configure) {
  std::string bytes;
  const std::unique_ptr<archive, decltype(&archive_write_free)> writer(archive_write_new(),
                                                                       archive_write_free);
  configure(writer.get());
  archive_write_set_bytes_in_last_block(writer.get(), 1);
  const auto append = [](archive*, void* out, const void* piece, std::size_t size) {
    static_cast<std::string*>(out)->append(static_cast<const char*>(piece), size);
    return static_cast<la_ssize_t>(size);
  };
  archive_write_open(writer.get(), &bytes, nullptr, append, nullptr);
  for (const auto& [path, content] : files) {
    const std::unique_ptr<archive_entry, decltype(&archive_entry_free)> entry(archive_entry_new(),
                                                                              archive_entry_free);
    archive_entry_set_pathname(entry.get(), path.c_str());
    archive_entry_set_filetype(entry.get(), AE_IFREG);
    archive_entry_set_size(entry.get(), std::ssize(content));
    archive_write_header(writer.get(), entry.get());
    archive_write_data(writer.get(), content.data(), content.size());
  }
  archive_write_close(writer.get());
  return bytes;
}

inline std::string zipped(const Files& files) {
  return archived(files, archive_write_set_format_zip);
}

/// `add_filter` is such as archive_write_add_filter_xz.
inline std::string filtered(const std::string& text, int (*add_filter)(archive*)) {
  return archived({{"t", text}}, [&](archive* writer) {
    archive_write_set_format_raw(writer);
    add_filter(writer);
  });
}

/// The parts of a workbook. Its styles are, from 0: general, a date, a date and time, a clock, five digits,
/// and a number with a unit.
struct WorkbookParts {
  /// Each has a name, and the XML of its rows.
  Files sheets;
  std::string shared_texts = {};
  std::string properties = {};

  [[nodiscard]] Files files() const {
    std::string list;
    std::string links = R"(<Relationship Id="s" Type="a/styles" Target="styles.xml"/>)"
                        R"(<Relationship Id="t" Type="a/sharedStrings" Target="/xl/sharedStrings.xml"/>)";
    Files all;
    for (const auto& [name, rows] : sheets) {
      const std::string id = std::to_string(all.size());
      list.append(R"(<sheet name=")").append(name).append(R"(" r:id=")").append(id).append(R"("/>)");
      links.append(R"(<Relationship Id=")").append(id).append(R"(" Type="a/worksheet" Target="worksheets/)");
      links.append(id).append(R"(.xml"/>)");
      all.emplace_back(std::string("xl/worksheets/").append(id).append(".xml"),
                       std::string("<worksheet><sheetData>").append(rows).append("</sheetData></worksheet>"));
    }
    all.emplace_back("xl/workbook.xml",
                     "<workbook>" + properties + "<sheets>" + list + "</sheets></workbook>");
    all.emplace_back("xl/_rels/workbook.xml.rels", "<Relationships>" + links + "</Relationships>");
    all.emplace_back("xl/sharedStrings.xml", "<sst>" + shared_texts + "</sst>");
    all.emplace_back("xl/styles.xml", R"(<styleSheet><numFmts>
        <numFmt numFmtId="164" formatCode="[$-407]dd\.mm\.yyyy\ hh:mm;@"/><numFmt numFmtId="165" formatCode="00000"/>
        <numFmt numFmtId="166" formatCode="0.0&quot; days&quot;;[Red]-0.0"/></numFmts>
        <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
        <cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="21"/><xf numFmtId="165"/>
        <xf numFmtId="166"/></cellXfs></styleSheet>)");
    return all;
  }
};

}  // namespace rangefold::testing
