// The finite field that a KEY record describes, and the packing of its elements into numbers.
#pragma once

#include "cli/ecckey/key_record.h"

namespace hipresolve::ecckey {

// The work grows with the cube of the size. The largest standard curves have 571 bits.
constexpr long kLargestFieldBits = 1024;

// From the constant term upwards, each in [0, P - 1].
using Coefficients = std::vector<Number>;

class Field {
 public:
  // Verifies that P is prime and the polynomial irreducible.
  static Result<Field> of(const KeyRecord& record);

  const Number& characteristic() const { return p_; }
  // Monic. X for a field mod P.
  const Coefficients& polynomial() const { return polynomial_; }
  long degree() const { return static_cast<long>(polynomial_.size()) - 1; }
  Number size() const { return power(p_, degree()); }
  std::string text() const;  // "GF(2^163), X^163 + X^7 + X^6 + X^3 + 1"

  // `name` is for the error, if `packed` is no element of the field.
  Result<Coefficients> unpack(const Number& packed, std::string_view name) const;
  Number pack(const Coefficients& coefficients) const;

 private:
  Field(const Number& p, Coefficients polynomial) : p_(p), polynomial_(std::move(polynomial)) {}

  Number p_;
  Coefficients polynomial_;
};

}  // namespace hipresolve::ecckey
