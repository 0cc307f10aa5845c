// An ECC key whose mathematics holds, with the Z coordinates that its record leaves out.
#pragma once

#include "cli/ecckey/field.h"

namespace hipresolve::ecckey {

// Section 3 of the draft.
enum class Equation { kOdd, kTernaryAlternate, kBinary, kBinaryAlternate };

std::string_view text_of(Equation equation);

// Field elements are packed as in the record.
struct CurvePoint {
  Number w;
  Number z;

  bool operator==(const CurvePoint&) const = default;
};

struct VerifiedKey {
  Field field;
  Equation equation;
  Number a;  // A and B after their flags are applied
  Number b;
  Number c;  // 0 unless the equation has it
  Number q;
  CurvePoint g;
  CurvePoint y;

  // Checks the field, that the curve is smooth and Q prime, and that G and Y lie on the curve and
  // have order Q. The record must be one that decodes or encodes.
  static Result<VerifiedKey> of(const KeyRecord& record);

  // The draft wants Q above 2^159. This is kept apart so that old and toy curves can be read.
  bool has_small_order() const { return NumBits(q) < 160; }
};

}  // namespace hipresolve::ecckey
