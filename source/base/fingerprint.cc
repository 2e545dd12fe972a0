#include <comoving/base/fingerprint.h>

#include <boost/crc.hpp>

#include <fstream>
#include <sstream>
#include <vector>

namespace comoving
{
  namespace
  {
    /** CRC-64/XZ. */
    using Checksum =
      boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~0ULL, ~0ULL, true, true>;

    std::string
    as_word(const std::uint64_t length, const Checksum &checksum)
    {
      std::ostringstream word;
      word << std::to_string(length) << ':' << std::hex << checksum.checksum();
      return word.str();
    }
  } // namespace

  std::string
  fingerprint_of(const std::string_view content)
  {
    Checksum checksum;
    checksum.process_bytes(content.data(), content.size());
    return as_word(content.size(), checksum);
  }

  std::string
  fingerprint_of_file(const std::filesystem::path &file)
  {
    // Reading a pipe could wait for ever.
    if (std::error_code ignored;
        !std::filesystem::is_regular_file(file, ignored))
      return {};

    // In pieces, since a mesh file may be large.
    constexpr std::size_t chunk_bytes = 1 << 16;

    std::ifstream     stream(file, std::ios::binary);
    std::vector<char> chunk(chunk_bytes);
    Checksum          checksum;
    std::uint64_t     length = 0;
    for (; stream; length += stream.gcount())
      {
        stream.read(chunk.data(), chunk.size());
        checksum.process_bytes(chunk.data(), stream.gcount());
      }
    return stream.eof() ? as_word(length, checksum) : "";
  }
} // namespace comoving
