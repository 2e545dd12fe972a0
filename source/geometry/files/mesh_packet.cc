#include <comoving/geometry/files/mesh_packet.h>

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/binary_object.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

#include <sstream>

namespace comoving
{
  namespace
  {
    /** Writes or reads, as the archive does. */
    template <typename Archive, int dim>
    void
    transfer_packet(Archive &&archive, MeshPacket<dim> &packet)
    {
      const auto transfer = [&](auto &plain_values) {
        std::size_t size = plain_values.size();
        archive    &size;
        plain_values.resize(size);
        archive &boost::serialization::make_binary_object(
          plain_values.data(), size * sizeof(plain_values[0]));
      };
      transfer(packet.mesh.vertices);
      transfer(packet.mesh.cells);
      transfer(packet.mesh.boundary_faces);
      transfer(packet.mesh.bend_of_cell);
      transfer(packet.mesh.bends);

      std::vector<std::string> names(packet.files.begin(), packet.files.end());
      archive &packet.mesh.degree &packet.n_refinements &packet.plane &names;
      packet.files.assign(names.begin(), names.end());
    }
  } // namespace

  template <int dim>
  MeshPacket<dim>
  MeshPacket<dim>::from_bytes(const std::string &bytes)
  {
    MeshPacket         packet;
    std::istringstream in(bytes);
    transfer_packet(boost::archive::binary_iarchive(in), packet);
    return packet;
  }

  template <int dim>
  std::string
  MeshPacket<dim>::to_bytes()
  {
    std::ostringstream out;
    transfer_packet(boost::archive::binary_oarchive(out), *this);
    return out.str();
  }

  template struct MeshPacket<2>;
  template struct MeshPacket<3>;
} // namespace comoving
