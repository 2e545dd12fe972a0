#include <comoving/base/format.h>
#include <comoving/driver/features.h>
#include <comoving/geometry/boundary/measures.h>
#include <comoving/geometry/boundary/tagged_surface.h>


namespace comoving
{
  namespace
  {
    using Faces = std::vector<unsigned int>;

    /** An open component encloses nothing, and counts as a cube of its size. */
    template <int dim>
    double
    volume_inside(const Boundary<dim> &plane, const Faces &faces)
    {
      const Surface<dim> &surface = plane.surface();
      return rim_vertices(surface, faces).empty() ?
               std::abs(plane.cone_volume(
                 faces, surface.nodes[surface.face(faces[0])[0]])) :
               std::pow(box_around(surface, faces).diagonal() / 2, dim);
    }

    template <int dim>
    const Faces &
    smallest_component(const Boundary<dim> &plane)
    {
      std::vector<double> volumes;
      for (const Faces &faces : plane.components())
        volumes.push_back(volume_inside(plane, faces));
      return plane
        .components()[std::min_element(volumes.begin(), volumes.end()) -
                      volumes.begin()];
    }

    /** Of the edges that meet at a face's first node. */
    template <int dim>
    std::pair<double, double>
    least_and_most_edge(const Surface<dim> &surface, const unsigned int f)
    {
      const auto length_to = [&](const unsigned int end) {
        return surface.nodes[surface.face(f)[0]].distance(
          surface.nodes[surface.face(f)[end]]);
      };
      const unsigned int p = surface.degree;
      return std::minmax({length_to(p), length_to(dim == 3 ? p * (p + 1) : p)});
    }

    template <int dim>
    bool
    has_node_at(const Surface<dim> &surface,
                const unsigned int  f,
                const Point<dim>   &place)
    {
      const auto nodes = surface.face(f);
      return std::any_of(nodes.begin(), nodes.end(), [&](const auto node) {
        return surface.nodes[node] == place;
      });
    }
  } // namespace

  template <int dim>
  double
  smallest_volume(const Boundary<dim> &plane)
  {
    return volume_inside(plane, smallest_component(plane));
  }

  template <int dim>
  Enclosures<dim>::Enclosures(const Surface<dim> &moving,
                              const Surface<dim> &fixed)
  {
    for (const Faces &faces : moving.components())
      boxes.push_back(box_around(moving, faces));
    for (const Faces &faces : fixed.components())
      if (rim_vertices(fixed, faces).empty())
        boxes.push_back(box_around(fixed, faces));
  }

  template <int dim>
  bool
  Enclosures<dim>::surrounds_another(const std::size_t component) const
  {
    const Box<dim> &own = boxes[component];
    return std::any_of(boxes.begin(), boxes.end(), [&](const Box<dim> &other) {
      return &other != &own && own.distance(other.lower) == 0 &&
             own.distance(other.upper) == 0;
    });
  }

  template <int dim>
  bool
  smallest_component_surrounds(const Boundary<dim> &plane,
                               const Surface<dim>  &fixed)
  {
    const Surface<dim> smallest =
      part_of(plane.surface(), smallest_component(plane));
    return rim_vertices(smallest).empty() &&
           Enclosures<dim>(smallest, fixed).surrounds_another(0);
  }

  template <int dim>
  std::string
  describe_remains(const Boundary<dim> &boundary)
  {
    const Surface<dim> &surface = boundary.surface();
    const Faces         faces   = smallest_component(boundary);
    double              measure = 0;
    Point<dim>          center;
    for (const unsigned int f : faces)
      for (const BoundaryPoint<dim> &point : boundary.quadrature_points(f))
        {
          measure += point.weight;
          center += point.weight * point.position;
        }
    center /= measure;

    // The diameter of a ball is some three times this thickness.
    constexpr double most_slenderness_of_a_point = 15;
    const double     thickness = dim * volume_inside(boundary, faces) / measure;
    const auto [lower, upper]  = box_around(surface, faces);
    if (lower.distance(upper) < most_slenderness_of_a_point * thickness)
      return "shrinks to the point " + brief(center);

    double radius = 0, mean_square = 0;
    for (const unsigned int f : faces)
      for (const BoundaryPoint<dim> &point : boundary.quadrature_points(f))
        {
          const double distance = center.distance(point.position);
          radius += point.weight / measure * distance;
          mean_square += point.weight / measure * distance * distance;
        }
    constexpr double most_scatter_of_a_circle = 0.1;
    if (mean_square - radius * radius <
        std::pow(most_scatter_of_a_circle * radius, 2))
      return "shrinks to a circle of radius " + brief(radius, 2) + " around " +
             brief(center);
    return std::string("collapses onto a curve") +
           (dim == 3 ? " or a sheet" : "") + " in the box from " +
           brief(lower) + " to " + brief(upper);
  }

  template <int dim>
  Feature<dim>
  shortest_edge(const Surface<dim> &surface)
  {
    Feature<dim> shortest;
    for (unsigned int f = 0; f < surface.n_faces(); ++f)
      if (const double length = least_and_most_edge(surface, f).first;
          length < shortest.size)
        shortest = {length, surface.nodes[surface.face(f)[0]]};
    return shortest;
  }

  template <int dim>
  double
  longest_edge_of(const Surface<dim> &surface)
  {
    double longest = 0;
    for (unsigned int f = 0; f < surface.n_faces(); ++f)
      longest = std::max(longest, least_and_most_edge(surface, f).second);
    return longest;
  }

  template <int dim>
  double
  longest_edge_at(const Surface<dim> &surface, const Point<dim> &place)
  {
    double longest = 0;
    for (unsigned int f = 0; f < surface.n_faces(); ++f)
      if (has_node_at(surface, f, place))
        longest = std::max(longest, least_and_most_edge(surface, f).second);
    return longest;
  }

  template <int dim>
  double
  component_diameter_at(const Boundary<dim> &boundary, const Point<dim> &place)
  {
    const Surface<dim> &surface = boundary.surface();
    if (boundary.components().size() == 1)
      return boundary.diameter();
    for (const Faces &faces : boundary.components())
      for (const unsigned int f : faces)
        if (has_node_at(surface, f, place))
          return box_around(surface, faces).diagonal();
    Assert(false, ExcMessage("The place is no node of the surface."));
    return surface.diameter();
  }

  template <int dim>
  Feature<dim>
  sharpest_bend(const Boundary<dim> &boundary)
  {
    const std::vector<double> load = boundary.bending_load();
    Feature<dim>              sharpest{0, boundary.surface().nodes[0]};
    for (unsigned int i = 0; i < load.size(); ++i)
      if (const double curvature = std::abs(load[i] / boundary.weights()[i]);
          curvature > sharpest.size)
        sharpest = {curvature, boundary.surface().nodes[i]};
    return sharpest;
  }

  template <int dim>
  Feature<dim>
  most_bent_face(const Boundary<dim> &boundary)
  {
    const Surface<dim>       &surface = boundary.surface();
    const std::vector<double> load    = boundary.bending_load();
    Feature<dim>              most{0, surface.nodes[0]};
    for (unsigned int f = 0; f < surface.n_faces(); ++f)
      {
        double bending = 0, measure = 0;
        for (const unsigned int i : surface.face(f))
          {
            bending += load[i];
            measure += boundary.weights()[i];
          }
        if (std::abs(bending) > most.size * measure)
          most = {std::abs(bending) / measure,
                  surface.nodes[surface.face(f)[surface.face(f).size() / 2]]};
      }
    return most;
  }

  template class Enclosures<2>;
  template class Enclosures<3>;
  template double
  smallest_volume(const Boundary<2> &);
  template std::string
  describe_remains(const Boundary<2> &);
  template Feature<2>
  shortest_edge(const Surface<2> &);
  template double
  longest_edge_of(const Surface<2> &);
  template double
  longest_edge_at(const Surface<2> &, const Point<2> &);
  template double
  component_diameter_at(const Boundary<2> &, const Point<2> &);
  template Feature<2>
  sharpest_bend(const Boundary<2> &);
  template double
  smallest_volume(const Boundary<3> &);
  template std::string
  describe_remains(const Boundary<3> &);
  template Feature<3>
  shortest_edge(const Surface<3> &);
  template double
  longest_edge_of(const Surface<3> &);
  template double
  longest_edge_at(const Surface<3> &, const Point<3> &);
  template double
  component_diameter_at(const Boundary<3> &, const Point<3> &);
  template Feature<3>
  sharpest_bend(const Boundary<3> &);
  template Feature<2>
  most_bent_face(const Boundary<2> &);
  template Feature<3>
  most_bent_face(const Boundary<3> &);
  template bool
  smallest_component_surrounds(const Boundary<2> &, const Surface<2> &);
  template bool
  smallest_component_surrounds(const Boundary<3> &, const Surface<3> &);
} // namespace comoving
