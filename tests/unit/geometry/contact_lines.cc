#include <comoving/geometry/boundary/contact.h>
#include <comoving/geometry/boundary/face_index.h>
#include <comoving/geometry/boundary/measures.h>
#include <comoving/geometry/cells/chart.h>
#include <comoving/geometry/planar/mesher.h>
#include <comoving/geometry/shapes/surface_curves.h>
#include <comoving/geometry/volume/filling.h>

#include <gtest/gtest.h>

#include <numeric>

#include "meshed.h"

namespace comoving::testing_shapes
{
  namespace
  {
    constexpr double half_turn = numbers::PI;

    /** The upper half of the unit disc: a moving arc, and a floor in two
     * groups. */
    Curve
    half_disc(const Curve::Joints joints)
    {
      Curve curve{[](const double t) {
                    return t < 32 ? Point<2>(std::cos(t * half_turn / 32),
                                             std::sin(t * half_turn / 32)) :
                                    Point<2>((t - 32) / 4 - 1, 0);
                  },
                  40,
                  joints,
                  std::vector<FaceTag>(32)};
      curve.tags.resize(35, {FaceKind::fixed, 1});
      curve.tags.resize(40, {FaceKind::fixed, 2});
      return curve;
    }

    TaggedSurface<2>
    boundary_of_half_disc(const unsigned int  degree,
                          const Curve::Joints joints = Curve::Joints::smooth)
    {
      const auto mesh = MeshChart<2>::coarse_mesh(
        mesh_region(Region({half_disc(joints)}),
                    {{}, 24, degree, MemoryLimit(MPI_COMM_SELF)}));
      EXPECT_GT(worst_cell(mesh, degree).quality, 0.3);
      return mesh.boundary(degree, 0);
    }

    double
    area_within(const Surface<2> &loop)
    {
      return loop.signed_volume(loop.components().at(0));
    }

    /** Checks that each tag is where it belongs, and the arc's ends too. */
    void
    expect_half_disc(const TaggedSurface<2> &boundary, const double tolerance)
    {
      for (unsigned int f = 0; f < boundary.n_faces(); ++f)
        for (const double u : {0.01, 0.99})
          {
            const Point<2> x = boundary.evaluate(f, Point<1>(u)).position;
            if (boundary.tag(f).moves())
              EXPECT_NEAR(x.norm(), 1, tolerance);
            else
              {
                EXPECT_NEAR(x[1], 0, 1e-12);
                EXPECT_EQ(boundary.groups[f], x[0] < -0.25 ? 1U : 2U);
              }
          }

      const Surface<2> arc = boundary.part(FaceKind::moving);
      ASSERT_EQ(arc.components().size(), 1U);
      const std::vector<unsigned int> faces = arc.components()[0];
      for (std::size_t i = 1; i < faces.size(); ++i)
        EXPECT_EQ(arc.face(faces[i])[0], arc.face(faces[i - 1])[arc.degree]);
      EXPECT_LT(arc.nodes[arc.face(faces[0])[0]].distance({1, 0}), 1e-12);
      EXPECT_LT(arc.nodes[arc.face(faces.back())[arc.degree]].distance({-1, 0}),
                1e-12);
      EXPECT_EQ(rim_vertices(arc).size(), 2U);

      const std::vector<double> turns = face_turns(arc, faces);
      EXPECT_NEAR(std::accumulate(turns.begin(), turns.end(), 0.),
                  half_turn,
                  30 * tolerance);
    }
  } // namespace

  TEST(ContactLines, ALoopMayChangeItsTag)
  {
    for (const auto joints : {Curve::Joints::smooth, Curve::Joints::kinked})
      {
        const TaggedSurface<2> boundary = boundary_of_half_disc(4, joints);
        expect_half_disc(boundary, 1e-6);
        EXPECT_NEAR(area_within(boundary), half_turn / 2, 1e-9);

        const Surface<2> arc   = boundary.part(FaceKind::moving),
                         floor = boundary.part(FaceKind::fixed);
        EXPECT_NEAR(cone_volume(arc, arc.components()[0], {3, 5}) +
                      cone_volume(floor, floor.components()[0], {3, 5}),
                    half_turn / 2,
                    1e-9);
        EXPECT_NEAR(FaceIndex<2>(arc).nearest({1, -2}).distance, 2, 1e-12);
      }
  }

  TEST(ContactLines, AFlatFrontAcrossAChannelIsGradedAtBothEnds)
  {
    Curve channel{
      [](const double t) {
        const Point<2>     corners[] = {{0, 0}, {4, 0}, {4, 1}, {0, 1}, {0, 0}};
        const unsigned int i         = std::min(t, 3.);
        return corners[i] + (t - i) * (corners[i + 1] - corners[i]);
      },
      4,
      Curve::Joints::kinked,
      {{FaceKind::fixed}, {FaceKind::fixed}, {FaceKind::fixed}, {}}};
    const auto mesh = MeshChart<2>::coarse_mesh(
      mesh_region(Region({channel}), {{}, 24, 2, MemoryLimit(MPI_COMM_SELF)}));
    EXPECT_GT(worst_cell(mesh, 2).quality, 0.3);
    EXPECT_LT(mesh.cells.size(), 1000U);

    const Surface<2> front = mesh.boundary(1, 0).part(FaceKind::moving);
    const std::vector<unsigned int> faces  = front.components().at(0);
    const auto                      length = [&](const unsigned int f) {
      return box_around(front, {f}).diagonal();
    };
    EXPECT_NEAR(length(faces.front()) / length(faces.back()), 1, 0.05);
    EXPECT_LT(length(faces.front()), 0.7 * length(faces[faces.size() / 2]));
  }

  TEST(ContactLines, AreNoCollisionButAGapBesideThemIs)
  {
    const TaggedSurface<2> boundary = boundary_of_half_disc(4);
    Surface<2>             arc      = boundary.part(FaceKind::moving);
    const Surface<2>       floor    = boundary.part(FaceKind::fixed);
    EXPECT_FALSE(find_contact(arc, floor, 0.1));

    for (Point<2> &x : arc.nodes)
      x[1] *= 0.01 + x[0] * x[0];
    const auto contact = find_contact(arc, floor, 0.1);
    ASSERT_TRUE(contact);
    EXPECT_NEAR(contact->gap, 0.01, 1e-4);
    EXPECT_TRUE(contact->with_fixed_boundary && contact->across_domain);
  }

  TEST(ParallelContactLines, SurviveARemeshing)
  {
    for (const unsigned int degree : {1, 3})
      {
        const Meshed<2> any(moving("ball", "1") + Entries{"Mesh size=0.07"},
                            degree);
        const TaggedSurface<2> old  = boundary_of_half_disc(degree);
        const CoarseMesh<2>    mesh = any.geometry.remesh(
          old.part(FaceKind::moving), old.part(FaceKind::fixed), 1e-6, {});
        const TaggedSurface<2> boundary =
          mesh.boundary(degree, mesh.n_refinements);
        expect_half_disc(boundary, degree == 1 ? 3e-3 : 1e-5);
        EXPECT_NEAR(area_within(boundary), area_within(old), 1e-12);
        EXPECT_GT(worst_cell(mesh, degree).quality, 0.3);
      }
  }

  TEST(ContactLines, JoinTheHalvesOfASphere)
  {
    const Meshed<3>  ball(moving("ball", "1"));
    TaggedSurface<3> sphere = ball.mesh.boundary(2, 1);
    for (unsigned int f = 0; f < sphere.n_faces(); ++f)
      if (sphere.evaluate(f, {0.5, 0.5}).position[2] < 0)
        sphere.kinds[f] = FaceKind::fixed;
    const Surface<3> cap  = sphere.part(FaceKind::moving),
                     bowl = sphere.part(FaceKind::fixed);

    EXPECT_TRUE(rim_vertices<3>(sphere).empty());
    ASSERT_FALSE(rim_vertices(cap).empty());
    for (const unsigned int v : rim_vertices(cap))
      EXPECT_NEAR(cap.nodes[v][2], 0, 1e-12);
    EXPECT_EQ(TaggedSurface<3>(cap, bowl).components().size(), 1U);
    EXPECT_FALSE(find_contact(cap, bowl, 0.05));
    if (!lack_of_volume_mesher().empty())
      {
        EXPECT_THROW(ball.geometry.remesh(cap, bowl, 1e-3, {}), Failure);
        return;
      }
    const CoarseMesh<3>    mesh    = ball.geometry.remesh(cap, bowl, 1e-3, {});
    const TaggedSurface<3> again   = mesh.boundary(2, mesh.n_refinements);
    const Surface<3>       new_cap = again.part(FaceKind::moving);
    ASSERT_FALSE(rim_vertices(new_cap).empty());
    for (const unsigned int v : rim_vertices(new_cap))
      EXPECT_NEAR(new_cap.nodes[v][2], 0, 1e-3);
    for (const Point<3> &node : again.nodes)
      EXPECT_NEAR(node.norm(), 1, 1e-3);
  }
} // namespace comoving::testing_shapes
