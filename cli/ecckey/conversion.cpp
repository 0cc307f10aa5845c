#include "cli/ecckey/conversion.h"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/objects.h>
#include <openssl/params.h>

#include "common/openssl_handle.h"

namespace hipresolve::ecckey {
namespace {

using Group = Handle<EC_GROUP, EC_GROUP_free>;

Number from_openssl(const BIGNUM* number) {
  Bytes bytes(BN_num_bytes(number));
  BN_bn2bin(number, bytes.data());
  return to_number(bytes);
}

std::optional<CurvePoint> coordinates_of(const EC_GROUP* group, const EC_POINT* point) {
  const BigNumber x(BN_new());
  const BigNumber y(BN_new());
  if (EC_POINT_get_affine_coordinates(group, point, x.get(), y.get(), nullptr) != 1) {
    return std::nullopt;
  }
  return CurvePoint{from_openssl(x.get()), from_openssl(y.get())};
}

struct Domain {
  Equation equation;
  Number modulus;  // P, or the polynomial of a binary field
  Number a;
  Number b;
  Number q;
  CurvePoint g;
};

std::optional<Domain> domain_of(const EC_GROUP* group) {
  const BigNumber modulus(BN_new());
  const BigNumber a(BN_new());
  const BigNumber b(BN_new());
  if (group == nullptr ||
      EC_GROUP_get_curve(group, modulus.get(), a.get(), b.get(), nullptr) != 1) {
    return std::nullopt;
  }
  const auto g = coordinates_of(group, EC_GROUP_get0_generator(group));
  if (!g) {
    return std::nullopt;
  }
  const bool is_odd = EC_GROUP_get_field_type(group) == NID_X9_62_prime_field;
  return Domain{is_odd ? Equation::kOdd : Equation::kBinary,
                from_openssl(modulus.get()),
                from_openssl(a.get()),
                from_openssl(b.get()),
                from_openssl(EC_GROUP_get0_order(group)),
                *g};
}

void describe_prime_curve(const Domain& domain, KeyRecord& record) {
  const Number& p = domain.modulus;
  record.flag_m = true;
  record.values[Parameter::kP] = p;
  record.flag_a = NumBytes(p - domain.a) < NumBytes(domain.a);
  record.flag_b = NumBytes(p - domain.b) < NumBytes(domain.b);
  record.values[Parameter::kA] = record.flag_a ? p - domain.a : domain.a;
  record.values[Parameter::kB] = record.flag_b ? p - domain.b : domain.b;
}

void describe_binary_curve(const Domain& domain, KeyRecord& record) {
  using enum Parameter;
  const long terms = weight(domain.modulus);
  if (terms == 3 || terms == 5) {
    record.format = terms == 3 ? FieldFormat::kTrinomial : FieldFormat::kPentanomial;
    Number rest = domain.modulus;
    for (const Parameter exponent : {kDeg, kDegH, kDegI, kDegJ}) {
      if (const long top = NumBits(rest) - 1; top > 0) {
        record.values[exponent] = top;
        SwitchBit(rest, top);
      }
    }
  } else {
    record.format = FieldFormat::kExplicit;
    record.values[kF] = domain.modulus;
  }
  record.values[kA] = domain.a;
  record.values[kB] = domain.b;
}

}  // namespace

Result<Conversion> convert_key(const EVP_PKEY& key) {
  OSSL_PARAM* exported = nullptr;
  EVP_PKEY_todata(&key, EVP_PKEY_PUBLIC_KEY, &exported);
  const Handle<OSSL_PARAM, OSSL_PARAM_free> parameters(exported);
  const bool is_elliptic = EVP_PKEY_is_a(&key, "EC") == 1 || EVP_PKEY_is_a(&key, "SM2") == 1;
  if (!is_elliptic || !parameters) {
    return fail("an ECC KEY record needs an EC key, on a prime or binary Weierstrass curve");
  }
  const Group group(EC_GROUP_new_from_params(exported, nullptr, nullptr));
  const auto domain = domain_of(group.get());
  const OSSL_PARAM* octets = OSSL_PARAM_locate_const(exported, OSSL_PKEY_PARAM_PUB_KEY);
  if (!domain || octets == nullptr) {
    return fail("the key lacks its curve or its public point");
  }
  const Handle<EC_POINT, EC_POINT_free> point(EC_POINT_new(group.get()));
  EC_POINT_oct2point(group.get(), point.get(), static_cast<const std::uint8_t*>(octets->data),
                     octets->data_size, nullptr);
  const auto y = coordinates_of(group.get(), point.get());
  if (!y) {
    return fail("the key's public point is the point at infinity");
  }

  KeyRecord record;
  (domain->equation == Equation::kOdd ? describe_prime_curve : describe_binary_curve)(*domain,
                                                                                      record);
  record.values[Parameter::kQ] = domain->q;
  record.values[Parameter::kG] = domain->g.w;
  record.values[Parameter::kY] = y->w;
  return record.encode()
      .and_then([&](const Bytes&) { return VerifiedKey::of(record); })
      .map([&](const VerifiedKey& as_read) {
        return Conversion{record, as_read, as_read.g != domain->g, as_read.y != *y};
      });
}

std::optional<std::string> curve_name_of(const VerifiedKey& key) {
  const Field& field = key.field;
  const Number modulus =
      field.degree() == 1 ? field.characteristic() : field.pack(field.polynomial());
  if (key.equation == Equation::kOdd && field.degree() > 1) {
    return std::nullopt;
  }
  std::vector<EC_builtin_curve> curves(EC_get_builtin_curves(nullptr, 0));
  EC_get_builtin_curves(curves.data(), curves.size());
  for (const EC_builtin_curve& curve : curves) {
    const auto domain = domain_of(Group(EC_GROUP_new_by_curve_name(curve.nid)).get());
    if (domain && domain->equation == key.equation && domain->modulus == modulus &&
        domain->a == key.a && domain->b == key.b && domain->q == key.q && domain->g.w == key.g.w) {
      return OBJ_nid2sn(curve.nid);
    }
  }
  return std::nullopt;
}

Result<HostIdentity> host_identity_of(const VerifiedKey& key, Sign sign) {
  const auto name = curve_name_of(key);
  if (name != SN_X9_62_prime256v1 && name != SN_secp384r1) {
    return fail("HIP takes ECDSA keys on P-256 and P-384 with their standard G, not on {}",
                name.value_or("an unnamed curve"));
  }
  const Number& p = key.field.characteristic();
  Bytes point = to_bytes(key.y.w, NumBytes(p));
  append(point, to_bytes(sign == Sign::kPositive ? key.y.z : p - key.y.z, NumBytes(p)));
  return HostIdentity::check(KeyAlgorithm::kEcdsa, point);
}

}  // namespace hipresolve::ecckey
