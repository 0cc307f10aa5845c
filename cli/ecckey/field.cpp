#include "cli/ecckey/field.h"

#include <NTL/GF2XFactoring.h>
#include <NTL/ZZ_pXFactoring.h>
#include <NTL/lzz_pXFactoring.h>

#include "cli/ecckey/modular_types.h"

namespace hipresolve::ecckey {
namespace {

constexpr long kMostImplicitCandidates = 20000;

long coefficient_bits(const Number& p) { return NumBits(p - 1); }

long small_value(const KeyRecord& record, Parameter parameter) {
  return NTL::conv<long>(record[parameter]);
}

Result<Coefficients> split_coefficients(const Number& packed, const Number& p,
                                        std::string_view name) {
  const long bits = coefficient_bits(p);
  Coefficients coefficients;
  for (Number rest = packed; rest != 0; rest >>= bits) {
    coefficients.push_back(trunc_ZZ(rest, bits));
    if (coefficients.back() >= p) {
      return fail("{} is not in the field: it has a coefficient of P or more", name);
    }
  }
  return coefficients;
}

bool is_irreducible(const Coefficients& polynomial, const Number& p) {
  return with_polynomials_mod(p, [&]<typename Polynomial>(std::type_identity<Polynomial>) {
    return IterIrredTest(to_polynomial<Polynomial>(polynomial)) != 0;
  });
}

// Some X^D + K is irreducible only if every prime factor of D divides P - 1, and 4 does if it
// divides D. Otherwise a large P would keep the search among the binomials for ever.
bool has_irreducible_binomial(const Number& p, long degree) {
  const bool factors_divide = power((p - 1) % Number(degree), NTL::NumBits(degree)) % degree == 0;
  return factors_divide && (degree % 4 != 0 || p % 4 == 1);
}

// The first irreducible polynomial, with coefficients in the order 0, 1, -1, 2, -2 and so on.
Result<Coefficients> implicit_polynomial(const Number& p, long degree) {
  const Number first = has_irreducible_binomial(p, degree) ? Number(1) : p;
  Coefficients polynomial(degree + 1);
  polynomial.back() = 1;
  return with_polynomials_mod(
      p, [&]<typename Polynomial>(std::type_identity<Polynomial>) -> Result<Coefficients> {
        for (Number index = first; index < first + kMostImplicitCandidates; ++index) {
          Number digits = index;
          for (long i = 0; i < degree && digits != 0; ++i, digits /= p) {
            const Number rank = digits % p;
            polynomial[i] = (IsOdd(rank) != 0 ? (rank + 1) / 2 : -(rank / 2)) % p;
          }
          if (polynomial[0] != 0 && IterIrredTest(to_polynomial<Polynomial>(polynomial)) != 0) {
            return polynomial;
          }
        }
        return fail("the implicit field polynomial is not among the first {} candidates, the limit",
                    kMostImplicitCandidates);
      });
}

Result<Coefficients> quotient_polynomial(const KeyRecord& record, long degree) {
  const auto divisor = to_polynomial<NTL::GF2X>(
      split_coefficients(record[Parameter::kTrdv], Number(2), "TRDV").value());
  if (IsZero(divisor) != 0) {
    return fail("TRDV is 0");
  }
  const long top = degree + deg(divisor);
  const long middle = small_value(record, Parameter::kDegH);
  if (middle >= top) {
    return fail("DEGH is {}, but the trinomial's degree is only {}", middle, top);
  }
  NTL::GF2X trinomial;
  for (const long exponent : {top, middle, 0L}) {  // a DEGH of 0 leaves the middle term out
    SetCoeff(trinomial, exponent);
  }
  NTL::GF2X quotient;
  if (divide(quotient, trinomial, divisor) == 0) {
    return fail("TRDV does not divide the trinomial exactly");
  }
  return coefficients_of(quotient);
}

// A binomial, trinomial or pentanomial. Coefficients that the record leaves out are 1.
Result<Coefficients> sparse_polynomial(const KeyRecord& record, const Number& p, long degree) {
  using enum Parameter;
  Coefficients polynomial(degree + 1);
  polynomial.front() = polynomial.back() = 1;
  for (const Parameter exponent : {kDegH, kDegI, kDegJ}) {
    if (record.values.contains(exponent)) {
      polynomial.at(small_value(record, exponent)) = 1;
    }
  }
  for (const Parameter coefficient : {kH, kK}) {
    if (record.values.contains(coefficient)) {
      if (abs(record[coefficient]) >= p) {
        return fail("{} must be smaller than P", name_of(coefficient));
      }
      polynomial.at(coefficient == kH ? small_value(record, kDegH) : 0) = record[coefficient] % p;
    }
  }
  return polynomial;
}

Result<long> degree_of(const KeyRecord& record, const Number& p) {
  long degree = 1;
  if (record.format == FieldFormat::kExplicit) {
    const long top_bit = NumBits(record[Parameter::kF]) - 1;
    if (top_bit > 0 && top_bit % coefficient_bits(p) != 0) {
      return fail("the leading coefficient of F is not 1");
    }
    degree = top_bit / coefficient_bits(p);
  } else if (record.format != FieldFormat::kPrime) {
    degree = small_value(record, Parameter::kDeg);
  }
  if (degree < 1) {
    return fail("the field polynomial is constant");
  }
  // The first test spares the second a huge power.
  if ((NumBits(p) - 1) * degree > kLargestFieldBits ||
      NumBits(power(p, degree) - 1) > kLargestFieldBits) {
    return fail("the field is larger than the limit of {} bits", kLargestFieldBits);
  }
  return degree;
}

Result<Coefficients> polynomial_of(const KeyRecord& record, const Number& p, long degree) {
  switch (record.format) {
    case FieldFormat::kPrime:
      return Coefficients{Number(0), Number(1)};
    case FieldFormat::kExplicit:
      return split_coefficients(record[Parameter::kF], p, "F");
    case FieldFormat::kImplicit:
      return implicit_polynomial(p, degree);
    case FieldFormat::kQuotient:
      return quotient_polynomial(record, degree);
    default:
      return sparse_polynomial(record, p, degree);
  }
}

std::string short_text(const Number& number) {
  return NumBits(number) < 32 ? std::to_string(NTL::conv<long>(number)) : hex_text(number);
}

}  // namespace

Result<Field> Field::of(const KeyRecord& record) {
  const Number p = record.flag_m ? record[Parameter::kP] : Number(2);
  const auto not_prime = fail("P is not an odd prime");
  if (record.flag_m && p < 3) {
    return not_prime;
  }
  const auto degree = degree_of(record, p);
  if (!degree) {
    return tl::unexpected(degree.error());
  }
  if (!is_prime(p)) {
    return not_prime;
  }
  auto polynomial = polynomial_of(record, p, *degree);
  if (!polynomial) {
    return tl::unexpected(polynomial.error());
  }
  if (!is_irreducible(*polynomial, p)) {
    return fail("the field polynomial is reducible, so it makes no field");
  }
  return Field(p, std::move(*polynomial));
}

std::string Field::text() const {
  if (degree() == 1) {
    return fmt::format("GF({})", short_text(p_));
  }
  std::string text = fmt::format("GF({}^{}), X^{}", short_text(p_), degree(), degree());
  for (long i = degree() - 1; i >= 0; --i) {
    const bool is_negative = polynomial_[i] * 2 > p_;
    const Number magnitude = is_negative ? p_ - polynomial_[i] : polynomial_[i];
    if (magnitude == 0) {
      continue;
    }
    text += is_negative ? " - " : " + ";
    if (i == 0) {
      text += short_text(magnitude);
    } else {
      text += magnitude == 1 ? "X" : short_text(magnitude) + "*X";
      text += i == 1 ? "" : fmt::format("^{}", i);
    }
  }
  return text;
}

Result<Coefficients> Field::unpack(const Number& packed, std::string_view name) const {
  if (NumBits(packed) > degree() * coefficient_bits(p_)) {
    return fail("{} is not in the field: it has {} bits, and an element at most {}", name,
                NumBits(packed), degree() * coefficient_bits(p_));
  }
  return split_coefficients(packed, p_, name);
}

Number Field::pack(const Coefficients& coefficients) const {
  Number packed;
  for (long i = std::ssize(coefficients) - 1; i >= 0; --i) {
    packed = (packed << coefficient_bits(p_)) + coefficients[i];
  }
  return packed;
}

}  // namespace hipresolve::ecckey
