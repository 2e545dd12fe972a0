#include <comoving/base/format.h>
#include <comoving/base/parallel.h>
#include <comoving/geometry/cells/chart.h>
#include <comoving/geometry/cells/topology.h>
#include <comoving/geometry/first_domain.h>
#include <comoving/geometry/spatial_domain.h>
#include <comoving/geometry/volume/filling.h>
#include <comoving/geometry/volume/mesher.h>
#include <comoving/geometry/volume/skins.h>
#include <comoving/numerics/angles.h>
#include <comoving/numerics/unit_cell.h>

#include <deal.II/base/mpi.h>

#include <boost/serialization/string.hpp>

namespace comoving
{
  namespace
  {
    bool
    is_in(const Solid &solid, const Point<3> &point)
    {
      return std::all_of(solid.sides.begin(),
                         solid.sides.end(),
                         [&](const auto &f) { return f(point) < 0; });
    }

    bool
    is_around(const RadialSurface &outer, const RadialSurface &inner)
    {
      constexpr unsigned int          n_rays = 2000;
      const std::vector<Tensor<1, 3>> rays   = even_directions(n_rays);
      return std::all_of(
        rays.begin(), rays.end(), [&](const Tensor<1, 3> &ray) {
          const Tensor<1, 3> x = inner.at(ray) - outer.center;
          return x.norm() == 0 || x.norm() < outer.radius(x / x.norm());
        });
    }

    /** Whether all of a closed @p moving solid is in the @p fixed one. It must
     * not cross that. */
    bool
    is_within(const Solid &moving, const Solid &fixed)
    {
      std::string doubt;
      const Skin  skin = skin_of({moving, {}}, doubt);
      const bool  is_first_within =
        !skin.points.empty() && is_in(fixed, skin.points[0]);
      for (const Skin::Triangle &triangle : skin.triangles)
        for (const unsigned int v : triangle.vertices)
          if (is_in(fixed, skin.points[v]) !=
              is_in(fixed, skin.points[triangle.vertices[0]]))
            throw MeshingError(FaceKind::moving,
                               "The moving boundary touches or crosses the "
                               "fixed boundary near " +
                                 brief(skin.points[v]) +
                                 ". Keep the two apart, or set the moving "
                                 "boundary's Domain side.");
      return is_first_within;
    }

    /** The sides that the file names; true for inside. */
    struct NamedSides
    {
      explicit NamedSides(const Section &geometry)
        : has_both(geometry.flag("Both sides"))
      {
        const auto read = [&](const FaceKind kind) {
          const std::string side =
            section_of(geometry, kind).text("Domain side");
          return side == "auto" ? std::nullopt :
                                  std::optional(side == "inside");
        };
        moving = read(FaceKind::moving);
        if (section_of(geometry, FaceKind::fixed).text("Shape") != "none")
          fixed = read(FaceKind::fixed);
        if (has_both)
          moving = moving.value_or(true);
      }

      bool                has_both;
      std::optional<bool> moving, fixed;
    };

    Skin
    first_skin(const NamedSides           &named,
               const shapes::Interface<3> &moving,
               const shapes::Interface<3> *fixed,
               std::string                &doubt)
    {
      SolidDomain domain{moving.solid(),
                         {},
                         named.moving.value_or(true),
                         named.fixed.value_or(true),
                         named.has_both};
      if (fixed != nullptr)
        domain.fixed = fixed->solid();
      if (fixed != nullptr && !named.moving)
        {
          // With auto, the domain is between the two, whichever is outside.
          domain.is_inside_fixed =
            named.fixed.value_or(is_within(domain.moving, *domain.fixed));
          domain.is_inside_moving = !domain.is_inside_fixed;
        }

      Skin       skin = skin_of(domain, doubt);
      const auto has  = [&](const FaceKind kind) {
        return std::any_of(
          skin.patches.begin(),
          skin.patches.end(),
          [&](const SkinPatch &patch) { return patch.tag.kind == kind; });
      };
      if (!has(FaceKind::moving) && named.has_both)
        throw MeshingError(
          FaceKind::moving,
          "This shape does not divide the domain. With Both sides, the fixed "
          "boundary must lie around the moving one, or cross it.");
      if (!has(FaceKind::moving))
        throw MeshingError(
          FaceKind::moving,
          "No part of this shape bounds the domain. Check the shapes' places, "
          "and the Domain side of both boundaries.");
      if (fixed != nullptr && !named.moving && !has(FaceKind::fixed))
        throw MeshingError::side_by_side();
      return skin;
    }

    /** A place where the faces turn far more than the @p request asks, as rays
     * give a rod no more cells than a ball. */
    std::optional<Point<3>>
    unresolved_place(const CoarseMesh<3> &mesh, const MeshRequest &request)
    {
      constexpr double most_times_the_turn = 3;
      if (request.cells_per_turn == 0)
        return {};
      constexpr unsigned int degree = 3;
      const Surface<3>       faces =
        mesh.boundary(degree, mesh.n_refinements - request.level, std::nullopt);
      double most = most_times_the_turn * degrees(360) / request.cells_per_turn;
      std::optional<Point<3>> worst;
      for (unsigned int f = 0; f < faces.n_faces(); ++f)
        for (const Point<2> &from : {Point<2>(0, 0.5), Point<2>(0.5, 0)})
          {
            const SurfacePoint<3> a = faces.evaluate(f, from),
                                  b = faces.evaluate(
                                    f, Point<2>(1, 1) + (Point<2>() - from));
            const Tensor<1, 3> m = a.area_vector(), n = b.area_vector();
            if (const double turn =
                  std::atan2(cross_product_3d(m, n).norm(), m * n);
                turn > most)
              std::tie(most, worst) = std::pair(turn, a.position);
          }
      return worst;
    }

    /** What rank 0 finds. */
    struct SpatialCells
    {
      template <typename Archive>
      void
      serialize(Archive &archive, unsigned int /*version*/)
      {
        archive &cells &is_star &moving_scale &doubt;
      }

      CurvedMesh<3> cells;
      bool          is_star      = false;
      double        moving_scale = 1;
      std::string   doubt        = {};
    };

    SpatialCells
    volume_cells(const SpatialDomain &domain, const MeshRequest &request)
    {
      if (const std::string lack = lack_of_volume_mesher(); !lack.empty())
        throw MeshingError(FaceKind::moving,
                           domain.no_star +
                             (domain.no_star.empty() ? "" : " ") + lack);
      SpatialCells found;
      found.cells = mesh_volume(domain.skin(found.doubt), request);
      return found;
    }

    SpatialCells
    best_cells(const SpatialDomain &domain, const MeshRequest &request)
    {
      if (!domain.star)
        return volume_cells(domain, request);

      RadialRegion star = *domain.star;
      SpatialCells radial{{}, true};
      try
        {
          radial.cells = mesh_region(star, request);
        }
      catch (const GrazingRaysError &)
        {
          if (!lack_of_volume_mesher().empty())
            throw;
          return volume_cells(domain, request);
        }
      radial.moving_scale = star.moving_scale;
      const auto place    = unresolved_place(
        MeshChart<3>::coarse_mesh(radial.cells, star.shapes()), request);
      try
        {
          return place ? volume_cells(domain, request) : radial;
        }
      catch (const MeshingError &error)
        {
          radial.doubt =
            "The mesh does not resolve the bend near " + brief(*place) +
            ", so the shape is off there. A graded one could not be made. " +
            error.what();
          return radial;
        }
    }
  } // namespace

  SpatialDomain
  SpatialDomain::of_shapes(const Section              &geometry,
                           const shapes::Interface<3> &moving,
                           const shapes::Interface<3> *fixed)
  {
    const NamedSides named(geometry);
    if (named.moving == false && (fixed == nullptr || named.fixed == false))
      throw unbounded_domain(section_of(geometry, FaceKind::moving));

    SpatialDomain domain;
    domain.skin = [named, &moving, fixed](std::string &doubt) {
      return first_skin(named, moving, fixed, doubt);
    };
    try
      {
        if (fixed != nullptr)
          domain.wall = fixed->boundary();
        domain.star = {moving.boundary(), domain.wall, {}};
      }
    catch (const NoStarError &error)
      {
        if (!lack_of_volume_mesher().empty())
          throw InputError(error.what() + (" " + lack_of_volume_mesher()));
      }
    catch (const InputError &)
      {
        // With a side, a level set need not be closed.
        if (!named.moving || fixed == nullptr)
          throw;
      }
    if (!domain.star || fixed == nullptr)
      return domain;

    if (named.has_both)
      domain.star->inner_phase = *named.moving ? 0 : 1;
    const bool is_wall_outside =
      is_around(*domain.star->fixed, domain.star->moving);
    const bool is_between =
      named.has_both ? is_wall_outside :
      named.moving   ? *named.moving != is_wall_outside &&
                       named.fixed.value_or(is_wall_outside) ==
                         is_wall_outside &&
                       (is_wall_outside ||
                        is_around(domain.star->moving, *domain.star->fixed)) :
                     named.fixed.value_or(is_wall_outside) == is_wall_outside;
    if (!is_between)
      domain.star.reset();
    return domain;
  }

  SpatialDomain::Result
  SpatialDomain::mesh(const MeshRequest  &request,
                      const MeshingGuard &guard,
                      const MPI_Comm      communicator) const
  {
    // Rank 0 alone searches for cells, as unlike processors could differ.
    SpatialCells found;
    on_root(communicator, [&] {
      guard([&] { direct_edges((found = best_cells(*this, request)).cells); });
    });
    found = Utilities::MPI::broadcast(communicator, found);
    if (!found.is_star)
      return {
        MeshChart<3>::coarse_mesh(std::move(found.cells)), false, found.doubt};

    RadialRegion region = *star;
    region.moving_scale = found.moving_scale;
    return {MeshChart<3>::coarse_mesh(std::move(found.cells), region.shapes()),
            true,
            found.doubt};
  }
} // namespace comoving
