// Decodes and verifies any bytes as ECC KEY RDATA. What decodes must encode, and no longer.

#include <cstdlib>

#include "cli/ecckey/verified_key.h"

namespace {

// Larger fields take the same paths, only so slowly that few others would be tried.
bool is_quick_to_verify(const hipresolve::ecckey::KeyRecord& record) {
  using hipresolve::ecckey::Parameter;
  const auto& values = record.values;
  const long bits = values.contains(Parameter::kP) ? NumBits(record[Parameter::kP]) : 1;
  const long degree =
      values.contains(Parameter::kDeg) ? NTL::conv<long>(record[Parameter::kDeg]) : 1;
  const long size = values.contains(Parameter::kF) ? NumBits(record[Parameter::kF]) : bits * degree;
  return size <= 192 || size > 2 * hipresolve::ecckey::kLargestFieldBits;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace hipresolve::ecckey;
  const auto record = KeyRecord::decode({data, size});
  if (!record) {
    return 0;
  }
  const hipresolve::Bytes rdata = record->encode().value();
  if (rdata.size() > size || KeyRecord::decode(rdata).value() != *record) {
    std::abort();
  }
  if (is_quick_to_verify(*record)) {
    const auto key = VerifiedKey::of(*record);
    if (key && (key->y.w != (*record)[Parameter::kY] || key->field.text().empty())) {
      std::abort();
    }
  }
  return 0;
}
