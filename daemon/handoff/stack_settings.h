// The [[handoff]] entries of the settings file.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "common/ip_address.h"
#include "daemon/loop/scheduler.h"

namespace hipresolve {

enum class FileFormat { kJson, kOpenHip, kHipl, kCuteHip };

struct FileSettings {
  FileFormat format = FileFormat::kJson;
  std::string path;

  bool operator==(const FileSettings&) const = default;
};

struct ExecSettings {
  std::vector<std::string> add;
  std::vector<std::string> remove;
  Duration timeout = 5s;
  std::size_t concurrency = 4;

  bool operator==(const ExecSettings&) const = default;
};

struct OpenHipSettings {
  IpAddress lsi;  // OpenHIP's own

  bool operator==(const OpenHipSettings&) const = default;
};

using StackSettings = std::variant<FileSettings, ExecSettings, OpenHipSettings>;

}  // namespace hipresolve
