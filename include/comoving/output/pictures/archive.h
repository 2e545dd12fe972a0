#pragma once

#include <comoving/base/config.h>

#include <deal.II/base/point.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace comoving::pictures
{
  /**
   * Writes or reads the members that a class lists in its `serialize()`.
   * Unlike Boost's binary archives, the bytes depend on neither the machine
   * nor a library's version: each number is little-endian, a double in eight
   * bytes and an integer in groups of seven bits.
   */
  class Archive
  {
  public:
    template <typename Value>
    static std::string
    pack(Value value)
    {
      Archive archive;
      archive(value);
      return std::move(archive.bytes);
    }

    /** Throws std::out_of_range if the @p bytes end too soon. */
    template <typename Value>
    static Value
    unpack(std::string bytes)
    {
      Archive archive;
      archive.bytes      = std::move(bytes);
      archive.is_reading = true;
      Value value;
      archive(value);
      return value;
    }

    template <typename... Values>
    void
    operator()(Values &...values)
    {
      (transfer(values), ...);
    }

  private:
    template <typename Value>
    void
    transfer(Value &value)
    {
      if constexpr (std::is_integral_v<Value> || std::is_enum_v<Value>)
        value = static_cast<Value>(
          transfer_integer(static_cast<std::uint64_t>(value)));
      else
        value.serialize(*this);
    }

    void
    transfer(double &value);

    void
    transfer(std::string &text);

    template <int dim>
    void
    transfer(Point<dim> &point)
    {
      for (int d = 0; d < dim; ++d)
        transfer(point[d]);
    }

    template <typename Value, std::size_t n>
    void
    transfer(std::array<Value, n> &values)
    {
      for (Value &value : values)
        transfer(value);
    }

    template <typename Value>
    void
    transfer(std::vector<Value> &values)
    {
      values.resize(transfer_size(values.size()));
      for (Value &value : values)
        transfer(value);
    }

    /** As a list of one value or none. */
    template <typename Value>
    void
    transfer(std::optional<Value> &value)
    {
      if (transfer_size(value ? 1 : 0) > 0)
        transfer(value ? *value : value.emplace());
    }

    /** These return their argument when writing, and otherwise what they read.
     */
    ///@{
    unsigned char
    transfer_byte(unsigned char byte);

    std::uint64_t
    transfer_integer(std::uint64_t value);

    std::size_t
    transfer_size(std::size_t size);
    ///@}

    std::string bytes;
    std::size_t position   = 0;
    bool        is_reading = false;
  };
} // namespace comoving::pictures
