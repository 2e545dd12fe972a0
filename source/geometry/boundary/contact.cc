#include <comoving/geometry/boundary/contact.h>
#include <comoving/geometry/boundary/face_index.h>
#include <comoving/numerics/unit_cell.h>

#include <cmath>
#include <utility>

namespace comoving
{
  namespace
  {
    /**
     * Two points are far apart along a boundary if no path on it joins them
     * within this many times their distance. So the sides of a corner wider
     * than 6 degrees never are.
     */
    constexpr double detour_factor = 10;

    /**
     * The share of the full angle that a square part of @p face covers, seen
     * from @p eye; positive from the side of the domain.
     */
    template <int dim>
    double
    angle_share(const BoundedFace<dim> &face,
                const Point<dim>       &eye,
                const Point<dim - 1>   &lower_corner = {},
                const double            width        = 1)
    {
      const SurfacePoint<dim> point = face.surface->evaluate(
        face.index, lower_corner + width * unit_center<dim - 1>());
      const Tensor<1, dim> ray      = point.position - eye;
      const double         distance = ray.norm();
      if (distance > 2 * width * face.size)
        return (ray * point.area_vector()) / distance *
               std::pow(width / distance, dim - 1) /
               (2 * (dim - 1) * numbers::PI);

      // Leaving out the eye's own place gives the mean of the two sides.
      constexpr double width_of_own_place = 1e-6;
      double           share              = 0;
      if (width > width_of_own_place)
        for (const Point<dim - 1> &corner : lobatto_points<dim - 1>(1))
          share += angle_share(
            face, eye, lower_corner + width / 2 * corner, width / 2);
      return share;
    }

    template <int dim>
    class ContactSearch
    {
    public:
      explicit ContactSearch(const TaggedSurface<dim> &boundary)
        : boundary(boundary)
        , index(boundary)
        , faces(index.faces)
        , component_of_face(faces.size())
        , faces_at_node(boundary.nodes.size())
        , last_visit(faces.size())
      {
        for (std::vector<unsigned int> &members : boundary.components())
          {
            Box<dim> box;
            for (const unsigned int f : members)
              {
                component_of_face[f] = components.size();
                box.include(faces[f].box);
                for (const unsigned int node : vertices(f))
                  faces_at_node[node].push_back(f);
              }
            components.push_back({std::move(members), box});
          }
      }

      /** The narrowest gap between two faces, or the first crossing found. */
      std::optional<Contact<dim>>
      narrowest_gap(double max_gap)
      {
        std::optional<Contact<dim>> narrowest;
        for (unsigned int f = 0; f < faces.size(); ++f)
          if (moves(f))
            index.tree.search(
              faces[f].box, max_gap, [&](const unsigned int g, double) {
                if (g > f || !moves(g))
                  if (const auto contact = gap_between(f, g, max_gap))
                    {
                      narrowest = contact;
                      max_gap   = contact->gap;
                    }
              });
        return narrowest;
      }

      /**
       * A component that has passed wholly through another. The others must
       * wind once around a hole, and not at all around an outer boundary.
       */
      std::optional<Contact<dim>>
      misplaced_component() const
      {
        if (components.size() > 1 && rim_vertices<dim>(boundary).empty())
          for (const Component &component : components)
            {
              const unsigned int f = component.faces.front();
              const bool is_hole = boundary.signed_volume(component.faces) < 0;
              const double excess =
                winding_number(faces[f].center, &component) - (is_hole ? 1 : 0);
              if (std::abs(excess) > 0.5)
                return Contact<dim>{faces[f].center,
                                    0.,
                                    !moves(f) ||
                                      !moves(nearest_on_other_component(f)),
                                    excess < 0};
            }
        return {};
      }

    private:
      struct Component
      {
        std::vector<unsigned int> faces;
        Box<dim>                  box;
      };

      bool
      moves(const unsigned int f) const
      {
        return boundary.tag(f).moves();
      }

      std::array<unsigned int, (1U << (dim - 1))>
      vertices(const unsigned int f) const
      {
        std::array<unsigned int, (1U << (dim - 1))> result;
        for (unsigned int v = 0; v < result.size(); ++v)
          result[v] = boundary.face(f)[node_at_corner(v, boundary.degree)];
        return result;
      }

      std::optional<Contact<dim>>
      gap_between(const unsigned int f, const unsigned int g, double max_gap)
      {
        const BoundedFace<dim> &a = faces[f], &b = faces[g];
        const bool is_self = component_of_face[f] == component_of_face[g];
        if (is_self)
          {
            const auto ours = vertices(f), theirs = vertices(g);
            if (std::find_first_of(
                  ours.begin(), ours.end(), theirs.begin(), theirs.end()) !=
                ours.end())
              return {};

            // Parts that do not face each other count only if they cross.
            if (a.normal * b.normal > a.normal_spread + b.normal_spread)
              max_gap = 0;
            max_gap = std::min(max_gap,
                               components[component_of_face[f]].box.diagonal() /
                                 detour_factor);
          }
        if (a.least_separation(b) > max_gap)
          return {};

        const auto [x, y, gap] = a.closest_points(b);
        const Point<dim> place = x.position + (y.position - x.position) / 2;

        // Around a crossing the winding number takes three values: -1, 0 and 1
        // if the domain was squeezed out, and 0, 1 and 2 if it overlaps itself.
        if (gap == 0)
          return Contact<dim>{
            place, 0., !moves(g), winding_number(place) < 0.5};
        if (gap >= max_gap ||
            (is_self && are_joined(f, g, place, detour_factor * gap)))
          return {};

        const Tensor<1, dim> outward =
          x.area_vector() / x.area_vector().norm() -
          y.area_vector() / y.area_vector().norm();
        return Contact<dim>{
          place, gap, !moves(g), (y.position - x.position) * outward < 0};
      }

      /** Whether faces that reach into a ball lead from @p f to @p g. */
      bool
      are_joined(const unsigned int f,
                 const unsigned int g,
                 const Point<dim>  &center,
                 const double       radius)
      {
        last_visit[f] = ++n_searches;
        std::vector<unsigned int> reached{f};
        for (unsigned int i = 0; i < reached.size(); ++i)
          for (const unsigned int node : vertices(reached[i]))
            for (const unsigned int next : faces_at_node[node])
              if (std::exchange(last_visit[next], n_searches) != n_searches)
                {
                  if (next == g)
                    return true;
                  if (faces[next].box.distance(center) <= radius)
                    reached.push_back(next);
                }
        return false;
      }

      /** About 1 in the domain and 0 outside, if the boundaries are apart. */
      double
      winding_number(const Point<dim> &point,
                     const Component  *left_out = nullptr) const
      {
        double sum = 0;
        for (const Component &component : components)
          if (&component != left_out && component.box.distance(point) == 0)
            for (const unsigned int f : component.faces)
              sum += angle_share(faces[f], point);
        return sum;
      }

      unsigned int
      nearest_on_other_component(const unsigned int f) const
      {
        unsigned int nearest = f;
        double       limit   = std::numeric_limits<double>::infinity();
        index.tree.search(faces[f].box,
                          limit,
                          [&](const unsigned int g, const double distance) {
                            if (component_of_face[g] != component_of_face[f])
                              std::tie(nearest, limit) = std::pair(g, distance);
                          });
        return nearest;
      }

      const TaggedSurface<dim>              &boundary;
      const FaceIndex<dim>                   index;
      const std::vector<BoundedFace<dim>>   &faces;
      std::vector<Component>                 components;
      std::vector<unsigned int>              component_of_face;
      std::vector<std::vector<unsigned int>> faces_at_node;

      /** For each face, the last call of are_joined() to reach it. */
      std::vector<std::size_t> last_visit;
      std::size_t              n_searches = 0;
    };
  } // namespace

  template <int dim>
  std::optional<Contact<dim>>
  find_contact(const TaggedSurface<dim> &boundary, const double max_gap)
  {
    Assert(max_gap > 0, ExcMessage("The gap must be positive."));
    ContactSearch<dim> search(boundary);
    const auto         narrowest = search.narrowest_gap(max_gap);
    if (narrowest && narrowest->gap == 0)
      return narrowest;
    if (const auto misplaced = search.misplaced_component())
      return misplaced;
    return narrowest;
  }

  template std::optional<Contact<2>>
  find_contact(const TaggedSurface<2> &, double);
  template std::optional<Contact<3>>
  find_contact(const TaggedSurface<3> &, double);
} // namespace comoving
