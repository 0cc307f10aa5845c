#include "common/text.h"
#include "common/varlink_framing.h"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "tests/unit/vectors.h"

namespace hipresolve {
namespace {

using testing::HasSubstr;

TEST(Text, MarksAndLineEndsDoNotChangeTheContent) {
  for (const char* saved : {"610A62", "EFBBBF610D0A62", "610D62", "FFFE61000D000A006200",
                            "FEFF0061000A0062", "FFFE0000610000000A00000062000000"}) {
    EXPECT_EQ(decode_text(hex(saved)).value(), "a\nb") << saved;
  }
  EXPECT_THAT(error_of(decode_text(hex("61006200"))), HasSubstr("UTF-16"));
  EXPECT_THAT(error_of(decode_text(hex("FFFE61"))), HasSubstr("damaged"));
}

TEST(Text, ControlCharactersAreEscaped) { EXPECT_EQ(printable("a\n\033"), "a\\x0a\\x1b"); }

TEST(Base64, RefusesBlanksAndStrayPadding) {
  for (const char* text : {"QQ", " QQ=", "Q=Q=", "====", "QQ\n="}) {
    EXPECT_FALSE(from_base64(text)) << text;
  }
}

RC_GTEST_PROP(Bytes, SurviveHexAndBase64, (const Bytes& bytes)) {
  RC_ASSERT(from_hex(to_hex(bytes)) == bytes);
  RC_ASSERT(from_base64(to_base64(bytes)) == bytes);
}

TEST(VarlinkFraming, RefusesALongMessageBeforeItEnds) {
  VarlinkFraming framing(4);
  framing.feed("12345");
  EXPECT_THAT(error_of(framing.next()), HasSubstr("longer than 4"));
}

RC_GTEST_PROP(VarlinkFraming, FindsMessagesHoweverTheyAreCut, (const std::vector<int>& numbers)) {
  std::string stream;
  for (const int number : numbers) {
    stream += std::to_string(number) + '\0';
  }
  VarlinkFraming framing(16);
  std::vector<int> found;
  const auto step = *rc::gen::inRange<std::size_t>(1, 40);
  for (std::size_t offset = 0; offset < stream.size(); offset += step) {
    framing.feed(stream.substr(offset, step));
    while (const auto message = framing.next().value()) {
      found.push_back(std::stoi(*message));
    }
  }
  RC_ASSERT(found == numbers);
}

}  // namespace
}  // namespace hipresolve
