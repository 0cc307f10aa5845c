// Takes the records of a zone's files one by one, and makes the zone and its findings of them.
#pragma once

#include "cli/zone/glued_record.h"
#include "cli/zone/record_head.h"
#include "cli/zone/ttl_rules.h"
#include "cli/zone/zone.h"
#include "cli/zone/zone_name.h"

namespace hipresolve::zone {

// What RFC 1035 keeps for each file, and restores after an $INCLUDE.
struct Position {
  Place place;
  Origin origin;
  std::optional<DomainName> owner;
  std::optional<DomainName> meant_owner;  // where the owner seems to lack its final dot
  int depth = 0;
};

class ZoneBuilder {
 public:
  explicit ZoneBuilder(const Origin& origin) { zone_.apex = origin; }

  // Takes more from `following` where a wrapped key runs on there.
  void add_entry(const ZoneEntry& entry, EntryReader& following, Position& at);
  // False if the record is bad, and has been reported.
  bool add_generated(std::string_view owner, const RecordHead& head, Position at);
  void add_comment(const ZoneEntry& entry, const Position& at) {
    comments_.consider(entry, at.place);
  }
  void set_default_ttl(std::uint32_t ttl, const Position& at);

  // The name that was meant, if the word spells out the zone's name but has no final dot.
  std::optional<DomainName> without_its_dot(std::string_view word, const Position& at) const;
  // Stops the reading unless there is room for so many more.
  bool has_room_for(std::size_t records, const Position& at);

  void warn(const Position& at, const char* code, const std::string& message);
  // For a line that cannot be read, and so may hide records.
  void reject(const Position& at, const std::string& message);
  void stop() { is_stopped_ = true; }
  bool is_stopped() const { return is_stopped_; }

  Zone finish() &&;

 private:
  bool check_head(const RecordHead& head, const Position& at);
  bool read_owner(std::string_view word, Position& at);
  void start_zone(Position& at);
  std::optional<PlacedRecord> read_record(const RecordHead& head, const Position& at);
  void check_names(const PlacedRecord& record, const RecordHead& head);
  std::uint32_t usable_ttl(std::uint32_t ttl, const Position& at);
  void add_error(const Finding& error);

  Zone zone_;
  BoundedFindings findings_;
  TtlRules ttls_;
  CommentedRecords comments_;
  std::optional<Finding> missing_ttl_;  // a fault only in a whole zone
  std::size_t errors_ = 0;
  bool is_stopped_ = false;
};

}  // namespace hipresolve::zone
