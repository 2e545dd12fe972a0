#include <comoving/base/fingerprint.h>

#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>

namespace comoving
{
  TEST(Fingerprint, IsTheLengthAndTheCheckValueOfCrc64Xz)
  {
    EXPECT_EQ(fingerprint_of("123456789"), "9:995dc9bbdf1939fa");
  }

  TEST(Fingerprint, OfAFileIsThatOfItsBytes)
  {
    std::string folder = testing::TempDir() + "fingerprint-XXXXXX";
    ASSERT_NE(mkdtemp(folder.data()), nullptr);
    for (const std::size_t size : {0, 1, 1 << 16, 200'001})
      {
        const std::string content(size, '\r');
        std::ofstream(folder + "/file", std::ios::binary) << content;
        EXPECT_EQ(fingerprint_of_file(folder + "/file"),
                  fingerprint_of(content));
      }
    EXPECT_EQ(fingerprint_of_file(folder), "");
    EXPECT_EQ(fingerprint_of_file(folder + "/none"), "");
    std::filesystem::remove_all(folder);
  }
} // namespace comoving
