#include <comoving/base/format.h>
#include <comoving/formats/file_mesh.h>

#include <deal.II/base/point.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <sstream>

namespace comoving
{
  namespace
  {
    /** Of the mesh's size. Files may hold floats. */
    constexpr double float_round_off = 1e-6;
    /** The box around the nodes that the elements use. */
    struct NodeBounds
    {
      explicit NodeBounds(const FileMesh &mesh)
      {
        const double huge = std::sqrt(std::numeric_limits<float>::max());
        lower             = {huge, huge, huge};
        upper             = -lower;
        for (const ElementBlock &block : mesh.blocks)
          for (const std::size_t node : block.nodes)
            for (int d = 0; d < 3; ++d)
              {
                const double x = mesh.coordinates.at(3 * node + d);
                if (!(std::abs(x) < huge))
                  throw MeshFileError("is corrupt: a node has the coordinate " +
                                      brief(x) + ". Save or copy it again.");
                lower[d] = std::min(lower[d], x);
                upper[d] = std::max(upper[d], x);
              }
      }

      bool
      is_constant(const int axis) const
      {
        return upper[axis] - lower[axis] <=
               float_round_off * lower.distance(upper);
      }

      Point<3> lower, upper;
    };
  } // namespace

  std::string
  bytes_of_mesh_file(const std::filesystem::path &file)
  {
    const std::ifstream in(file, std::ios::binary);
    if (!in)
      throw MeshFileError("cannot be read. Check its permissions.");
    std::ostringstream bytes;
    bytes << in.rdbuf();
    return bytes.str();
  }

  void
  add_elements(std::vector<ElementBlock> &blocks, const ElementBlock &block)
  {
    const auto same = std::find_if(
      blocks.begin(), blocks.end(), [&](const ElementBlock &other) {
        return other.type == block.type;
      });
    if (same == blocks.end())
      blocks.push_back(block);
    else
      same->nodes.insert(
        same->nodes.end(), block.nodes.begin(), block.nodes.end());
  }

  std::string
  turn_into_xy_plane(FileMesh &mesh)
  {
    AssertDimension(mesh.coordinates.size() % 3, 0);
    const NodeBounds bounds(mesh);
    if (bounds.is_constant(2) ||
        !(bounds.is_constant(0) || bounds.is_constant(1)))
      return "xy";

    const int normal = bounds.is_constant(0) ? 0 : 1;
    for (auto x = mesh.coordinates.begin(); x != mesh.coordinates.end(); x += 3)
      std::rotate(x + normal, x + normal + 1, x + 3);
    return normal == 0 ? "yz" : "xz";
  }

  void
  put_on_axis(FileMesh &mesh)
  {
    const NodeBounds bounds(mesh);
    const double     round_off =
      float_round_off * bounds.lower.distance(bounds.upper);
    if (bounds.lower[0] < -round_off)
      throw MeshFileError("reaches to x = " + brief(bounds.lower[0]) +
                          ". With Axisymmetric, x is the distance from the "
                          "axis: mesh only what lies at x >= 0.");
    for (std::size_t i = 0; i < mesh.coordinates.size(); i += 3)
      if (std::abs(mesh.coordinates[i]) <= round_off)
        mesh.coordinates[i] = 0;
  }

  void
  require_finite_and_flat(const FileMesh &mesh, const int dimension)
  {
    Assert(dimension == 2 || dimension == 3, ExcImpossibleInDim(dimension));
    if (const NodeBounds bounds(mesh); dimension == 2 && !bounds.is_constant(2))
      throw MeshFileError(
        "is not flat, or is tilted: z ranges from " + brief(bounds.lower[2]) +
        " to " + brief(bounds.upper[2]) +
        ". A 2D mesh must lie in a plane of constant x, y or z. For a solid, "
        "set Dimension = 3.");
  }
} // namespace comoving
