#include <comoving/output/pictures/archive.h>

#include <stdexcept>

namespace comoving::pictures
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
    static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
    char *const own = reinterpret_cast<char *>(&value);
    if (!is_reading)
      bytes.append(own, sizeof(value));
    else if (bytes.copy(own, sizeof(value), position) == sizeof(value))
      position += sizeof(value);
    else
      throw std::out_of_range("An archive ends within a number.");
  }

  void
  Archive::transfer(std::string &text)
  {
    text.resize(transfer_size(text.size()));
    for (char &c : text)
      c = static_cast<char>(transfer_byte(c));
  }
} // namespace comoving::pictures
