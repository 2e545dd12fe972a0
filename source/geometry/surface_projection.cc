#include <comoving/geometry/face_distance.h>
#include <comoving/geometry/lagrange_basis.h>
#include <comoving/geometry/surface_projection.h>

#include <deal.II/base/utilities.h>

#include <limits>

namespace comoving
{
  namespace
  {
    /** The place in the unit face of a point of a grid with these @p lines. */
    template <int dim>
    Point<dim - 1>
    point_on_lines(const std::vector<double> &lines, std::size_t index)
    {
      Point<dim - 1> point;
      for (int d = 0; d < dim - 1; ++d, index /= lines.size())
        point[d] = lines[index % lines.size()];
      return point;
    }

    template <int dim>
    double
    farthest_point(const Surface<dim> &from, const Surface<dim> &to)
    {
      // The error of an interpolant peaks midway between its nodes.
      const std::vector<double> &nodes =
        LagrangeBasis::of_degree(from.degree).points;
      std::vector<double> lines = nodes;
      for (std::size_t i = 1; i < nodes.size(); ++i)
        lines.push_back((nodes[i - 1] + nodes[i]) / 2);

      const SurfaceProjection<dim> project(to);
      double                       farthest = 0;
      for (unsigned int f = 0; f < from.n_faces(); ++f)
        for (std::size_t k = 0;
             k < Utilities::fixed_power<dim - 1>(lines.size());
             ++k)
          farthest = std::max(
            farthest,
            project(from.evaluate(f, point_on_lines<dim>(lines, k)).position)
              .distance);
      return farthest;
    }
  } // namespace

  template <int dim>
  SurfaceProjection<dim>::SurfaceProjection(const Surface<dim> &surface)
    : surface(surface)
  {
    Assert(surface.n_faces() > 0, ExcMessage("The surface is empty."));
    std::vector<typename BoxTree<dim>::Box> boxes;
    for (unsigned int f = 0; f < surface.n_faces(); ++f)
      {
        const auto corners =
          BoundedFace<dim>(surface, f).box.get_boundary_points();
        boxes.emplace_back(corners.first, corners.second);
      }
    tree = BoxTree<dim>(std::move(boxes));
  }

  template <int dim>
  typename SurfaceProjection<dim>::Foot
  SurfaceProjection<dim>::operator()(const Point<dim> &point) const
  {
    Foot best{0, {}, std::numeric_limits<double>::infinity()};
    tree.search(point, best.distance, [&](const unsigned int f, double) {
      const auto nodes   = surface.face(f);
      const auto nearest = std::min_element(
        nodes.begin(), nodes.end(), [&](unsigned int i, unsigned int j) {
          return point.distance_square(surface.nodes[i]) <
                 point.distance_square(surface.nodes[j]);
        });

      Point<dim - 1> unit_point =
        point_on_lines<dim>(LagrangeBasis::of_degree(surface.degree).points,
                            nearest - nodes.begin());
      const Point<dim - 1> at_node = unit_point;
      const double         distance =
        point.distance(foot_on_face(surface, f, point, unit_point).position);
      if (distance < best.distance)
        best = {f, unit_point, distance};

      // Far from a curved face, the search for the foot may go astray.
      if (point.distance(surface.nodes[*nearest]) < best.distance)
        best = {f, at_node, point.distance(surface.nodes[*nearest])};
    });
    return best;
  }

  template <int dim>
  double
  distance_between(const Surface<dim> &a, const Surface<dim> &b)
  {
    return std::max(farthest_point(a, b), farthest_point(b, a));
  }

  template <int dim>
  double
  own_scale(const Surface<dim> &surface)
  {
    double longest = 0;
    for (const std::vector<unsigned int> &faces : surface.components())
      {
        const Point<dim> &first = surface.nodes[surface.face(faces[0])[0]];
        typename BoxTree<dim>::Box box(first, first);
        for (const unsigned int f : faces)
          for (const unsigned int i : surface.face(f))
            box.merge({surface.nodes[i], surface.nodes[i]});
        for (int d = 0; d < dim; ++d)
          longest = std::max(longest, box.upper[d] - box.lower[d]);
      }
    return longest;
  }

  template class SurfaceProjection<2>;
  template class SurfaceProjection<3>;
  template double
  distance_between(const Surface<2> &, const Surface<2> &);
  template double
  distance_between(const Surface<3> &, const Surface<3> &);
  template double
  own_scale(const Surface<2> &);
  template double
  own_scale(const Surface<3> &);
} // namespace comoving
