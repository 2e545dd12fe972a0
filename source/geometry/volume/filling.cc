#include <comoving/base/config.h>
#include <comoving/base/errors.h>
#include <comoving/geometry/meshing.h>
#include <comoving/geometry/volume/filling.h>

#ifdef COMOVING_WITH_GMSH

#  include <comoving/base/format.h>
#  include <comoving/formats/closed_surfaces.h>
#  include <comoving/formats/gmsh_process.h>
#  include <comoving/geometry/cells/topology.h>
#  include <comoving/geometry/files/split_elements.h>
#  include <comoving/numerics/box.h>

#  include <deal.II/base/utilities.h>

#  include <gmsh.h>

namespace comoving
{
  namespace
  {
    /** Needs a running Gmsh, which sees the skin at unit size. */
    CurvedMesh<3>
    fill_with_gmsh(const Skin &skin, const unsigned int phase)
    {
      Box<3> box;
      for (const Point<3> &point : skin.points)
        box.include(point);
      FileMesh surfaces;
      for (const Point<3> &point : skin.points)
        {
          surfaces.node_tags.push_back(surfaces.node_tags.size() + 1);
          for (unsigned int d = 0; d < 3; ++d)
            surfaces.coordinates.push_back((point - box.middle())[d] /
                                           box.diagonal());
        }

      constexpr int                   linear_triangle = 2;
      ElementBlock                    block{linear_triangle, 1, 3, 3, {}};
      std::map<NodeSet, unsigned int> patches;
      for (const Skin::Triangle &triangle : skin.triangles)
        if (const SkinPatch &patch = skin.patches[triangle.patch];
            patch.tag.moves() || patch.phase == phase)
          {
            block.nodes.insert(block.nodes.end(),
                               triangle.vertices.begin(),
                               triangle.vertices.end());
            patches[node_set(triangle.vertices.begin(),
                             triangle.vertices.end())] = triangle.patch;
          }
      surfaces.groups.push_back({0, "", {block}});

      constexpr double poor_tetrahedron = 0.6;
      gmsh::option::setNumber("Mesh.OptimizeThreshold", poor_tetrahedron);
      gmsh::option::setNumber("Mesh.Renumber", 0);
      const FileMesh tetrahedra = fill_closed_surfaces(surfaces);

      SplitMesh<3> split(tetrahedra);
      for (Point<3> &vertex : split.mesh.vertices)
        vertex = box.middle() + box.diagonal() * vertex;
      orient_and_find_boundary(split.mesh);
      for (BoundaryFace &face : split.mesh.boundary_faces)
        {
          NodeSet side = split.side_in_file(face);
          for (unsigned int k = 0; k < 3; ++k)
            side[k] = tetrahedra.node_tags[side[k]] - 1;
          const auto patch = patches.find(node_set(side.begin(), side.end()));
          if (patch == patches.end())
            throw InputError(
              "Gmsh could not keep the boundary near " +
              brief(split.mesh.vertices[split.mesh.face_vertices(face)[0]]) +
              ".");
          face.tag = {skin.patches[patch->second].tag.kind, patch->second};
        }
      return std::move(split.mesh);
    }
  } // namespace

  CurvedMesh<3>
  straight_cells_in(const Skin &skin, const unsigned int phase)
  {
    try
      {
        const std::string bytes =
          in_gmsh_process({},
                          [&] {
                            const std::vector<char> packed = Utilities::pack(
                              fill_with_gmsh(skin, phase), false);
                            return std::string(packed.begin(), packed.end());
                          },
                          {});
        return Utilities::unpack<CurvedMesh<3>>(
          std::vector<char>(bytes.begin(), bytes.end()), false);
      }
    catch (const InputError &error)
      {
        throw MeshingError(FaceKind::moving, error.what());
      }
    catch (const std::runtime_error &)
      {
        // Gmsh's words would be about a file. The smallest triangles are at the
        // sharpest bend or the narrowest gap.
        const auto smallest = std::min_element(
          skin.triangles.begin(),
          skin.triangles.end(),
          [&](const auto &a, const auto &b) {
            return skin.area_vector(a).norm() < skin.area_vector(b).norm();
          });
        throw MeshingError(
          FaceKind::moving,
          "Gmsh could not fill the domain, whose finest detail is near " +
            brief(skin.middle(*smallest)) + ".");
      }
  }

  std::string
  lack_of_volume_mesher()
  {
    return {};
  }
} // namespace comoving

#else

namespace comoving
{
  CurvedMesh<3>
  straight_cells_in(const Skin & /*skin*/, const unsigned int /*phase*/)
  {
    throw MeshingError(FaceKind::moving, lack_of_volume_mesher());
  }

  std::string
  lack_of_volume_mesher()
  {
    return "Meshing such a 3D domain needs Gmsh, and this program was built "
           "without it.";
  }
} // namespace comoving

#endif
