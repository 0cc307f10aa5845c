// ldns, and ownership of its objects.
#pragma once

// Without this header first, ldns defines its own bool.
#include <stdbool.h>

#include <ldns/ldns.h>

#include "common/domain_name.h"
#include "common/openssl_handle.h"

namespace hipresolve::zone {

using LdnsField = Handle<ldns_rdf, ldns_rdf_deep_free>;
using LdnsRecord = Handle<ldns_rr, ldns_rr_free>;

inline LdnsField to_ldns(const DomainName& name) {
  return LdnsField(
      ldns_dname_new_frm_data(static_cast<std::uint16_t>(name.wire().size()), name.wire().data()));
}

}  // namespace hipresolve::zone
