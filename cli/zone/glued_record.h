// Finds a HIP record that `>>` put onto the last line of a file that had no newline at its end.
#pragma once

#include "cli/zone/zone.h"
#include "cli/zone/zone_entries.h"

namespace hipresolve::zone {

std::string glued_record_message(std::string_view into);

// Whether a HIP record starts in the middle of these words.
bool has_glued_record(Words words);

// A record in a comment is most often switched off on purpose. It was glued on if its owner is the
// comment's last word joined to a host that lacks a HIP record, which only the whole zone can show.
class CommentedRecords {
 public:
  void consider(const ZoneEntry& entry, const Place& place);
  std::vector<Place> find_glued(const Zone& zone) const;

 private:
  struct Candidate {
    Place place;
    std::string owner;
    bool follows_data = false;  // nobody switches a record off by moving it behind another
  };

  std::vector<Candidate> candidates_;
};

}  // namespace hipresolve::zone
