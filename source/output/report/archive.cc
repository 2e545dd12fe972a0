#include <comoving/output/report/archive.h>

#include <cstring>
#include <stdexcept>

namespace comoving::report
{
  unsigned char
  Archive::transfer_byte(const unsigned char byte)
  {
    if (is_reading)
      return bytes.at(position++);
    bytes += static_cast<char>(byte);
    return byte;
  }

  std::uint64_t
  Archive::transfer_integer(std::uint64_t value)
  {
    std::uint64_t result = 0;
    for (unsigned int shift = 0; shift < 64; shift += 7, value >>= 7)
      {
        const unsigned char byte =
          transfer_byte((value & 127) | (value > 127 ? 128 : 0));
        result |= std::uint64_t(byte & 127) << shift;
        if (byte < 128)
          break;
      }
    return result;
  }

  std::size_t
  Archive::transfer_size(const std::size_t size)
  {
    const std::uint64_t result = transfer_integer(size);
    if (is_reading && result > bytes.size() - position)
      throw std::out_of_range("A list is longer than its archive.");
    return result;
  }

  void
  Archive::transfer(double &value)
  {
    std::uint64_t bits = 0, result = 0;
    std::memcpy(&bits, &value, sizeof(bits));
    for (unsigned int shift = 0; shift < 64; shift += 8)
      result |= std::uint64_t(transfer_byte(bits >> shift & 255)) << shift;
    std::memcpy(&value, &result, sizeof(value));
  }

  void
  Archive::transfer(std::string &text)
  {
    text.resize(transfer_size(text.size()));
    for (char &c : text)
      c = static_cast<char>(transfer_byte(c));
  }
} // namespace comoving::report
