#include "cli/probe/proof.h"

#include "cli/probe/greeting.h"
#include "cli/probe/packet.h"
#include "cli/probe/signature.h"

namespace hipresolve::probe {
namespace {

// RFC 7401 section 5.2.9, and RFC 9374 section 3.4.1.
std::uint16_t host_id_number_of(KeyAlgorithm algorithm) {
  switch (algorithm) {
    case KeyAlgorithm::kDsa:
      return 3;
    case KeyAlgorithm::kRsa:
      return 5;
    case KeyAlgorithm::kEcdsa:
      return 7;
    case KeyAlgorithm::kEdDsa:
      return 13;
  }
  return 0;
}

}  // namespace

Finding examine_r1(ByteView packet, const HostIdentity& key, const Hit& hit) {
  const auto r1 = R1::parse(packet);
  if (!r1) {
    return {Verdict::kMalformed, "malformed answer: " + r1.error()};
  }
  const std::uint16_t algorithm = host_id_number_of(key.algorithm());
  const bool standard_form = r1->key == standard_key_field(key);
  if (r1->key_algorithm != algorithm || (!standard_form && r1->key != openhip_key_field(key))) {
    return {Verdict::kWrongKey, "wrong key: the answer has another than the DNS"};
  }
  auto deviations =
      r1->signature_algorithm == algorithm ? verify_signature(*r1, key) : std::nullopt;
  if (!deviations) {
    return {Verdict::kBadSignature, "bad signature: the answer has the key, which did not sign it"};
  }

  if (r1->header.version == HipVersion::kV1 && !is_hipv1(hit)) {
    deviations->insert(deviations->begin(), kVersion1Layout);
  }
  if (!standard_form) {
    deviations->push_back(kOtherCurveField);
  }
  if (r1->header.sender == hit) {
    return {Verdict::kProved, "proved", *deviations};
  }
  deviations->push_back(kOtherHit);
  return {Verdict::kProved, "proved, but as " + r1->header.sender.text(), *deviations};
}

}  // namespace hipresolve::probe
