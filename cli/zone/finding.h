// What a check has to say, and where.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace hipresolve::zone {

enum class Severity { kNote, kWarning, kError };

// Empty for what comes from live DNS, and for a zone as a whole.
class Place {
 public:
  Place() = default;
  explicit Place(const std::string& file) : file_(std::make_shared<std::string>(file)) {}

  std::string_view file() const { return file_ ? *file_ : std::string_view(); }

  int line = 0;  // where the record starts

 private:
  std::shared_ptr<const std::string> file_;  // one for all the records of a file
};

struct Finding {
  Severity severity;
  std::string code;  // for scripts; docs/publishing.md lists them
  Place place;
  std::string name;  // the record's owner, where it is known
  std::string message;
};

// For faults that a generated zone may have on every line: it keeps the first of each code.
class BoundedFindings {
 public:
  static constexpr std::size_t kMostOfOneCode = 100;

  void add(Finding finding) {
    const std::size_t count = ++counts_[finding.code];
    if (count == kMostOfOneCode) {
      finding.message += " (any more of this kind are not listed)";
    }
    if (count <= kMostOfOneCode) {
      findings_.push_back(std::move(finding));
    }
  }

  std::vector<Finding> release() { return std::move(findings_); }

 private:
  std::vector<Finding> findings_;
  std::map<std::string, std::size_t> counts_;
};

}  // namespace hipresolve::zone
