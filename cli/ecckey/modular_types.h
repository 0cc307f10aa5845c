// Chooses NTL's fastest types for a characteristic, and converts to and from its polynomials.
#pragma once

#include <NTL/GF2X.h>
#include <NTL/ZZ_pX.h>
#include <NTL/lzz_pX.h>

#include <type_traits>

#include "cli/ecckey/field.h"

namespace hipresolve::ecckey {

// Calls `work` with the identity of the polynomial type. NTL keeps the modulus for each thread, so
// no value of these types may outlive the call.
template <typename Work>
auto with_polynomials_mod(const Number& p, Work work) {
  if (p == 2) {
    return work(std::type_identity<NTL::GF2X>());
  }
  if (p < NTL_SP_BOUND) {
    const NTL::zz_pPush modulus(NTL::conv<long>(p));
    return work(std::type_identity<NTL::zz_pX>());
  }
  const NTL::ZZ_pPush modulus(p);
  return work(std::type_identity<NTL::ZZ_pX>());
}

template <typename Polynomial>
Polynomial to_polynomial(const Coefficients& coefficients) {
  Polynomial polynomial;
  for (long i = std::ssize(coefficients) - 1; i >= 0; --i) {
    SetCoeff(polynomial, i, NTL::conv<typename Polynomial::coeff_type>(coefficients[i]));
  }
  return polynomial;
}

template <typename Polynomial>
Coefficients coefficients_of(const Polynomial& polynomial) {
  Coefficients coefficients;
  for (long i = 0; i <= deg(polynomial); ++i) {
    coefficients.emplace_back(rep(coeff(polynomial, i)));
  }
  return coefficients;
}

}  // namespace hipresolve::ecckey
