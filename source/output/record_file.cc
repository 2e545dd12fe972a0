#include <comoving/base/errors.h>
#include <comoving/output/record_file.h>

#include <deal.II/base/exceptions.h>

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

#include <fcntl.h>
#include <unistd.h>

#include <cstring>

namespace comoving
{
  namespace
  {
    const std::string file_signature = "COMOVING";
    const std::string closing_record = "end";

    std::string
    encode_u64(const std::uint64_t value)
    {
      std::string bytes(8, '\0');
      boost::endian::store_little_u64(
        reinterpret_cast<unsigned char *>(bytes.data()), value);
      return bytes;
    }

    std::uint64_t
    decode_u64(const std::string &bytes)
    {
      AssertDimension(bytes.size(), sizeof(std::uint64_t));
      return boost::endian::load_little_u64(
        reinterpret_cast<const unsigned char *>(bytes.data()));
    }

    std::uint64_t
    checksum(const std::string &name, const std::string_view content)
    {
      boost::crc_32_type crc;
      crc.process_bytes(name.data(), name.size());
      crc.process_bytes(content.data(), content.size());
      return crc.checksum();
    }
  } // namespace

  RecordWriter::RecordWriter(const std::filesystem::path &file)
    : file(file)
    , stream(file, std::ios::binary)
    , first_errno(stream ? 0 : errno)
  {
    stream << file_signature;
  }

  void
  RecordWriter::add(const std::string &name, const std::string_view content)
  {
    Assert(name != closing_record || content.empty(),
           ExcMessage("This name ends the file."));
    stream << encode_u64(name.size()) << name << encode_u64(content.size())
           << content << encode_u64(checksum(name, content));
    if (!stream && first_errno == 0)
      first_errno = errno;
  }

  void
  RecordWriter::close()
  {
    Assert(stream.is_open() || !stream, ExcMessage("It is closed already."));
    add(closing_record, {});
    stream.close();
    if (!stream && first_errno == 0)
      first_errno = errno;

    const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
    if ((descriptor < 0 || fsync(descriptor) != 0) && first_errno == 0 &&
        errno != EINVAL)
      first_errno = errno;
    if (descriptor >= 0)
      ::close(descriptor);

    if (!stream || first_errno != 0)
      {
        std::error_code ignored;
        std::filesystem::remove(file, ignored);
        throw Failure(Status::write_failure,
                      "Cannot write " + file.string() + ": " +
                        std::strerror(first_errno) + ".");
      }
  }

  bool
  has_record_signature(const std::filesystem::path &file)
  {
    std::string start(file_signature.size(), '\0');
    std::ifstream(file, std::ios::binary).read(start.data(), start.size());
    return start == file_signature;
  }

  RecordReader::RecordReader(const std::filesystem::path &file)
    : stream(file, std::ios::binary | std::ios::ate)
    , n_bytes_left(stream ? std::uint64_t(stream.tellg()) : 0)
  {
    if (!stream.seekg(0))
      throw DamagedFile(std::strerror(errno));
    if (read(file_signature.size()) != file_signature)
      throw DamagedFile("it does not start like a checkpoint");
  }

  std::string
  RecordReader::read(const std::uint64_t n_bytes)
  {
    std::string bytes(std::min(n_bytes, n_bytes_left), '\0');
    if (n_bytes > n_bytes_left || !stream.read(bytes.data(), bytes.size()))
      throw DamagedFile("it is cut short");
    n_bytes_left -= n_bytes;
    return bytes;
  }

  bool
  RecordReader::next(std::string &name, std::string &content)
  {
    name    = read(decode_u64(read(8)));
    content = read(decode_u64(read(8)));
    if (decode_u64(read(8)) != checksum(name, content))
      throw DamagedFile("a checksum is wrong");
    return name != closing_record;
  }
} // namespace comoving
