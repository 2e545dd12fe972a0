#include <comoving/geometry/boundary/tagged_surface.h>
#include <comoving/mesh/front_parts.h>
#include <comoving/mesh/wall_nodes.h>

namespace comoving
{
  namespace
  {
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
      add(const Boundary<dim> &boundary, const unsigned int face)
      {
        const int body_dim = has_axis ? 3 : dim;
        for (const BoundaryPoint<dim> &point : boundary.quadrature_points(face))
          {
            const Tensor<1, dim> ray  = point.position - apex;
            const double         base = point.weight * (ray * point.normal);
            volume += base / body_dim;
            moment += base / (body_dim + 1) * ray;
          }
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
            mean.normal += share * (node.normal - mean.normal);
          }
      return footings;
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
          for (const auto &entry : footings)
            sum += entry.second.normal;
          return sum.norm() > least_mean * footings.size();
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
  } // namespace

  template <int dim>
  std::vector<FrontPart<dim>>
  parts_of(const MovingMesh<dim> &mesh)
  {
    const Boundary<dim> &moving  = mesh.moving_boundary();
    const Surface<dim>  &surface = moving.surface();

    std::vector<FrontPart<dim>> parts;
    for (std::vector<unsigned int> &faces : surface.components())
      parts.push_back({std::move(faces)});
    const auto footings = footings_of(mesh, parts);

    // The moving faces come first in these.
    std::vector<std::vector<unsigned int>> with_walls;
    if (mesh.has_sliding_nodes())
      with_walls = TaggedSurface<dim>(surface, mesh.fixed_boundary().surface())
                     .components();

    for (unsigned int k = 0; k < parts.size(); ++k)
      {
        FrontPart<dim> &part      = parts[k];
        const bool      is_closed = footings[k].empty();
        const bool      is_pocket =
          !is_closed && form_a_pocket(*mesh.walls()->wall, footings[k]);
        const Point<dim> &node = surface.nodes[surface.face(part.faces[0])[0]];

        Cone<dim> cone(is_pocket ? bottom_of_pocket(footings[k]) : node,
                       moving.has_axis());
        for (const unsigned int f : part.faces)
          cone.add(moving, f);
        part.is_bubble = (is_closed || is_pocket) && cone.volume < 0;

        if (!is_closed && !part.is_bubble)
          {
            cone = {node, moving.has_axis()};
            for (const std::vector<unsigned int> &faces : with_walls)
              if (std::count(faces.begin(), faces.end(), part.faces[0]) > 0)
                for (const unsigned int f : faces)
                  {
                    const bool moves = f < surface.n_faces();
                    cone.add(moves ? moving : mesh.fixed_boundary(),
                             moves ? f : f - surface.n_faces());
                  }
          }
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
