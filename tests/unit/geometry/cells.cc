#include <comoving/geometry/cells/chart.h>
#include <comoving/geometry/cells/optimiser.h>
#include <comoving/geometry/cells/topology.h>
#include <comoving/geometry/cells/validity.h>
#include <comoving/numerics/unit_cell.h>

#include <gtest/gtest.h>

#include <random>
#include <set>

namespace comoving
{
  namespace
  {
    /** A ring of hexahedra whose section turns by so many half turns. */
    CurvedMesh<3>
    ring_of_hexahedra(const unsigned int n_half_turns)
    {
      constexpr unsigned int n = 12;
      CurvedMesh<3>          mesh;
      for (unsigned int i = 0; i < n; ++i)
        {
          const double around = 2 * numbers::PI * i / n;
          for (const double corner : {0, 1, 3, 2})
            {
              const double angle =
                n_half_turns * around / 2 + corner * numbers::PI / 2;
              const double r = 4 + std::cos(angle);
              mesh.vertices.emplace_back(
                r * std::cos(around), r * std::sin(around), std::sin(angle));
            }
          CurvedMesh<3>::Cell cell;
          for (unsigned int v = 0; v < 4; ++v)
            {
              cell[v] = 4 * i + v;
              cell[4 + v] =
                i + 1 < n ? cell[v] + 4 : (n_half_turns % 2 == 0 ? v : 3 - v);
            }
          mesh.add_cell(cell);
        }
      orient_and_find_boundary(mesh);
      return mesh;
    }

    /** The unit square in n by n cells, each numbered in a random way. */
    CurvedMesh<2>
    shuffled_square(const unsigned int n, std::mt19937 &random)
    {
      CurvedMesh<2>       mesh;
      std::vector<double> lines(n + 1);
      for (unsigned int i = 0; i <= n; ++i)
        lines[i] = 1. * i / n;
      mesh.vertices = lattice_points<2>(lines);
      for (unsigned int c = 0; c < n * n; ++c)
        {
          const unsigned int first = c + c / n, flips = random() % 4;
          const unsigned int corners[] = {
            first, first + 1, first + n + 1, first + n + 2};
          mesh.add_cell({{corners[flips],
                          corners[1 ^ flips],
                          corners[2 ^ flips],
                          corners[3 ^ flips]}});
        }
      orient_and_find_boundary(mesh);
      return mesh;
    }
  } // namespace

  TEST(Topology, DirectsEdgesAndKeepsTheTagsOnTheirFaces)
  {
    std::mt19937  random(5);
    CurvedMesh<2> mesh = shuffled_square(5, random);
    ASSERT_EQ(mesh.boundary_faces.size(), 20U);
    for (BoundaryFace &face : mesh.boundary_faces)
      face.tag.group = mesh.face_vertices(face)[0];

    direct_edges(mesh);
    for (const BoundaryFace &face : mesh.boundary_faces)
      EXPECT_EQ(face.tag.group, mesh.face_vertices(face)[0]);
    std::set<std::pair<unsigned int, unsigned int>> edges;
    for (const auto &v : mesh.cells)
      edges.insert({{v[0], v[1]}, {v[2], v[3]}, {v[0], v[2]}, {v[1], v[3]}});
    EXPECT_EQ(edges.size(), 60U);
    EXPECT_NEAR(
      worst_cell(MeshChart<2>::coarse_mesh(mesh), 1).quality, 1, 1e-12);
  }

  TEST(Topology, RefusesATwistedRing)
  {
    CurvedMesh<3> plain = ring_of_hexahedra(0), twisted = ring_of_hexahedra(1);
    direct_edges(plain);
    EXPECT_GT(worst_cell(MeshChart<3>::coarse_mesh(plain), 1).quality, 0);
    EXPECT_THROW(direct_edges(twisted), TopologyError);
  }

  TEST(Optimiser, FindsTheSquaresOfATangledGrid)
  {
    for (const auto task :
         {Optimiser<2>::Task::smooth, Optimiser<2>::Task::untangle})
      {
        std::mt19937                           random(7);
        std::uniform_real_distribution<double> shift(-0.15, 0.15);
        CurvedMesh<2> mesh = shuffled_square(6, random);
        for (Point<2> &x : mesh.vertices)
          if (x[0] * x[1] * (1 - x[0]) * (1 - x[1]) > 0)
            x += Point<2>{shift(random), shift(random)};
        ASSERT_LT(worst_cell(MeshChart<2>::coarse_mesh(mesh), 1).quality, 0);

        Optimiser<2> optimiser(mesh, {}, 1, task);
        if (task == Optimiser<2>::Task::smooth)
          optimiser.smooth();
        else
          optimiser.untangle(0.9, 1);
        EXPECT_GT(worst_cell(MeshChart<2>::coarse_mesh(mesh), 1).quality, 0.95);
      }
  }
} // namespace comoving
