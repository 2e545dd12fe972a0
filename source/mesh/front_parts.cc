#include <comoving/base/errors.h>
#include <comoving/base/parallel.h>
#include <comoving/geometry/boundary/tagged_surface.h>
#include <comoving/geometry/shapes/wall_curves.h>
#include <comoving/geometry/surgery/vacated_wall.h>
#include <comoving/mesh/face_share.h>
#include <comoving/mesh/front_parts.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/mesh/wall_nodes.h>

namespace comoving
{
  namespace
  {
    /** With the normal n and the offset s from a face's first node, the
     * integrals of n, s.n, s n^T and (s.n) s. */
    template <int dim>
    struct FaceMoments
    {
      Point<dim>     origin;
      Tensor<1, dim> normal;
      double         height = 0;
      Tensor<2, dim> spread;
      Tensor<1, dim> moment;
    };

    /** Collective, if the boundary is a mesh's. */
    template <int dim>
    std::vector<FaceMoments<dim>>
    moments_of(const Boundary<dim> &boundary)
    {
      const Surface<dim>           &surface = boundary.surface();
      std::vector<FaceMoments<dim>> faces(surface.n_faces());
      for (const unsigned int f : boundary.share().faces)
        {
          FaceMoments<dim> &face = faces[f];
          face.origin            = surface.nodes[surface.face(f)[0]];
          for (const BoundaryPoint<dim> &point : boundary.quadrature_points(f))
            {
              const Tensor<1, dim> s = point.position - face.origin,
                                   n = point.weight * point.normal;
              face.normal += n;
              face.height += s * n;
              face.spread += outer_product(s, n);
              face.moment += s * n * s;
            }
        }
      sum_in_place(boundary.share().communicator, faces);
      return faces;
    }

    /** The signed volume between some faces and an apex, and its moment. */
    template <int dim>
    struct Cone
    {
      Cone(const Point<dim> &tip, const bool has_axis)
        : apex(tip)
        , has_axis(has_axis)
      {
        if (has_axis)
          apex[0] = 0;
      }

      void
      add(const FaceMoments<dim> &face, const double sign = 1)
      {
        const int            body_dim = has_axis ? dim + 1 : dim;
        const Tensor<1, dim> ray      = face.origin - apex;
        const double         base     = ray * face.normal + face.height;
        volume += sign * base / body_dim;
        moment += sign / (body_dim + 1) *
                  (base * ray + face.spread * ray + face.moment);
      }

      Point<dim>
      centroid() const
      {
        Point<dim> center = volume != 0 ? apex + moment / volume : apex;
        if (has_axis)
          center[0] = 0;
        return center;
      }

      Point<dim>     apex;
      bool           has_axis;
      double         volume = 0;
      Tensor<1, dim> moment;
    };

    /** The mean place and normal of a contact line on one sheet of the wall. */
    template <int dim>
    struct Footing
    {
      Point<dim>     place;
      Tensor<1, dim> normal;
    };

    /** For each part, by sheet. */
    template <int dim>
    std::vector<std::map<unsigned int, Footing<dim>>>
    footings_of(const MovingMesh<dim>             &mesh,
                const std::vector<FrontPart<dim>> &parts)
    {
      std::vector<std::map<unsigned int, Footing<dim>>> footings(parts.size());
      if (!mesh.has_sliding_nodes())
        return footings;

      const Surface<dim>       &surface = mesh.moving_boundary().surface();
      std::vector<unsigned int> part_of_node(surface.nodes.size());
      for (unsigned int k = 0; k < parts.size(); ++k)
        for (const unsigned int f : parts[k].faces)
          for (const unsigned int i : surface.face(f))
            part_of_node[i] = k;

      std::map<std::pair<unsigned int, unsigned int>, unsigned int> counts;
      for (const auto &node : mesh.walls()->nodes)
        if (node.is_contact())
          {
            const unsigned int k     = part_of_node[node.on_moving];
            Footing<dim>      &mean  = footings[k][node.sheets[0]];
            const double       share = 1. / ++counts[{k, node.sheets[0]}];
            mean.place += share * (surface.nodes[node.on_moving] - mean.place);

            // The normal of a 3D shape has either sign.
            const bool is_inward =
              dim == 3 &&
              node.normal * mesh.fixed_boundary().normals()[node.on_fixed] < 0;
            mean.normal +=
              share * ((is_inward ? -node.normal : node.normal) - mean.normal);
          }
      return footings;
    }

    /** Whether a curved @p sheet closes a contact line, unlike a nozzle. */
    bool
    lies_under(const Sheet<3> &sheet, const Footing<3> &footing)
    {
      Tensor<1, 3> below;
      try
        {
          below = sheet.foot(footing.place).normal;
        }
      catch (const InputError &)
        {
          // The shape need not be defined in the middle of an opening.
          return false;
        }

      // It is nearer to the mean normal there than on the line itself.
      constexpr double roughness = 1e-3;
      const double     mean      = footing.normal.norm();
      return std::abs(below * footing.normal) / mean >
             (1 + mean) / 2 - roughness;
    }

    /** Whether the sheets meet, unlike the sides of a channel. */
    template <int dim>
    bool
    form_a_pocket(const Wall<dim>                            &wall,
                  const std::map<unsigned int, Footing<dim>> &footings)
    {
      if constexpr (dim == 2)
        {
          const auto leads_to = [&](const unsigned int from,
                                    const unsigned int to) {
            return from != wall.axis &&
                   (wall.end_of(from, false).neighbour == to ||
                    wall.end_of(from, true).neighbour == to ||
                    (to == wall.axis && (wall.end_of(from, false).is_on_axis ||
                                         wall.end_of(from, true).is_on_axis)));
          };
          const unsigned int a = footings.begin()->first,
                             b = footings.rbegin()->first;
          return a == b || leads_to(a, b) || leads_to(b, a);
        }
      else
        {
          // Around a pipe or a duct, the normals cancel.
          constexpr double least_mean = 0.5;
          Tensor<1, dim>   sum;
          for (const auto &[sheet, footing] : footings)
            if (wall.sheets[sheet].is_plane || footings.size() == 1)
              sum += footing.normal;
            else
              return false;
          const auto &[first, footing] = *footings.begin();
          return sum.norm() > least_mean * footings.size() &&
                 (wall.sheets[first].is_plane ||
                  lies_under(wall.sheets[first], footing));
        }
    }

    /** The point on all the sheets' planes that is nearest to the contact line.
     */
    template <int dim>
    Point<dim>
    bottom_of_pocket(const std::map<unsigned int, Footing<dim>> &footings)
    {
      const Point<dim> &start = footings.begin()->second.place;

      constexpr double pull_to_start = 1e-10;
      Tensor<2, dim>   matrix =
        pull_to_start * Tensor<2, dim>(unit_symmetric_tensor<dim>());
      Tensor<1, dim> load;
      for (const auto &[sheet, footing] : footings)
        {
          matrix += outer_product(footing.normal, footing.normal);
          load += footing.normal * (footing.place - start) * footing.normal;
        }
      return footings.size() == 1 ? start : start + invert(matrix) * load;
    }

    /** Around what some @p faces shut off in a pocket of the wall. Its volume
     * is negative if they face into that. */
    template <int dim>
    Cone<dim>
    dry_side(const MovingMesh<dim>                      &mesh,
             const std::vector<FaceMoments<dim>>        &of_moving,
             const std::vector<unsigned int>            &faces,
             const std::map<unsigned int, Footing<dim>> &footings)
    {
      const Boundary<dim> &moving = mesh.moving_boundary();
      Cone<dim>            cone(dim == 2 ? footings.begin()->second.place :
                                bottom_of_pocket(footings),
                     moving.has_axis());
      for (const unsigned int f : faces)
        cone.add(of_moving[f]);
      if constexpr (dim == 2)
        {
          const Surface<2> &curve = moving.surface();
          auto              dry =
            wall_between(*mesh.walls()->wall,
                         curve.nodes[curve.face(faces.front())[0]],
                         curve.nodes[curve.face(faces.back())[curve.degree]]);
          if (!dry)
            return {{}, false};
          const Boundary<2> wall(
            std::move(*dry), mesh.communicator(), moving.has_axis());
          for (const FaceMoments<2> &face : moments_of(wall))
            cone.add(face, -1);
        }
      else if (const Wall<3> &wall = *mesh.walls()->wall;
               !wall.sheets[footings.begin()->first].is_plane)
        {
          Surface<3> fan{mesh.degree(), {}, {}, {}};
          close_hole(part_of(moving.surface(), faces), wall, fan);
          const Boundary<3> bulge(std::move(fan), mesh.communicator());
          for (const FaceMoments<3> &face : moments_of(bulge))
            cone.add(face, -1);
        }
      return cone;
    }
  } // namespace

  template <int dim>
  std::vector<FrontPart<dim>>
  parts_of(const MovingMesh<dim> &mesh)
  {
    const Boundary<dim> &moving  = mesh.moving_boundary();
    const Surface<dim>  &surface = moving.surface();

    std::vector<FrontPart<dim>> parts;
    for (const std::vector<unsigned int> &faces : moving.components())
      parts.push_back({faces});
    const auto footings = footings_of(mesh, parts);

    // The moving faces come first in these.
    std::vector<std::vector<unsigned int>> with_walls;
    const std::vector<FaceMoments<dim>>    of_moving = moments_of(moving);
    std::vector<FaceMoments<dim>>          of_wall;
    if (mesh.has_sliding_nodes())
      {
        with_walls =
          TaggedSurface<dim>(surface,
                             mesh.wall_of(0, mesh.fixed_boundary().surface()))
            .components();
        const std::vector<FaceMoments<dim>> of_fixed =
          moments_of(mesh.fixed_boundary());
        for (std::size_t f = 0; f < of_fixed.size(); ++f)
          if (mesh.space().fixed.phases[f] == 0)
            of_wall.push_back(of_fixed[f]);
      }

    for (unsigned int k = 0; k < parts.size(); ++k)
      {
        FrontPart<dim>                  &part      = parts[k];
        const std::vector<unsigned int> *all_faces = &part.faces;
        for (const std::vector<unsigned int> &faces : with_walls)
          if (std::count(faces.begin(), faces.end(), part.faces[0]) > 0)
            all_faces = &faces;

        Cone<dim> cone(surface.nodes[surface.face(part.faces[0])[0]],
                       moving.has_axis());
        for (const unsigned int f : *all_faces)
          if (f < surface.n_faces())
            cone.add(of_moving[f]);
          else
            cone.add(of_wall[f - surface.n_faces()]);
        part.is_bubble = footings[k].empty() && cone.volume < 0;

        if (!footings[k].empty() &&
            form_a_pocket(*mesh.walls()->wall, footings[k]))
          if (const Cone<dim> dry =
                dry_side(mesh, of_moving, part.faces, footings[k]);
              dry.volume < 0 && ((dim == 3 && mesh.walls()->are_on_planes) ||
                                 -dry.volume < mesh.domain_volume()))
            std::tie(cone, part.is_bubble) = std::pair(dry, true);
        part.volume   = std::abs(cone.volume);
        part.centroid = cone.centroid();
      }
    return parts;
  }

  template std::vector<FrontPart<2>>
  parts_of(const MovingMesh<2> &);
  template std::vector<FrontPart<3>>
  parts_of(const MovingMesh<3> &);
} // namespace comoving
