#include <comoving/geometry/contact.h>
#include <comoving/geometry/face_distance.h>

#include <deal.II/numerics/rtree.h>

#include <algorithm>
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
      Point<dim - 1> middle = lower_corner;
      for (int d = 0; d < dim - 1; ++d)
        middle[d] += width / 2;
      const SurfacePoint<dim> point =
        face.surface->evaluate(face.index, middle);
      const Tensor<1, dim> ray      = point.position - eye;
      const double         distance = ray.norm();

      if (distance > 2 * width * face.size)
        return (ray * point.area_vector()) / distance *
               std::pow(width / distance, dim - 1) /
               (2 * (dim - 1) * numbers::PI);

      // Leaving out the eye's own place gives the mean of the two sides.
      double share = 0;
      if (width > 1e-6)
        for (unsigned int child = 0; child < (1U << (dim - 1)); ++child)
          {
            Point<dim - 1> corner = lower_corner;
            for (int d = 0; d < dim - 1; ++d)
              corner[d] += ((child >> d) & 1U) * width / 2;
            share += angle_share(face, eye, corner, width / 2);
          }
      return share;
    }

    template <int dim>
    double
    distance_to_box(const BoundingBox<dim> &box, const Point<dim> &point)
    {
      const auto &[lower, upper] = box.get_boundary_points();
      Tensor<1, dim> excess;
      for (int d = 0; d < dim; ++d)
        excess[d] = std::max({lower[d] - point[d], point[d] - upper[d], 0.});
      return excess.norm();
    }

    /** The faces of both boundaries, the moving ones first. */
    template <int dim>
    class ContactSearch
    {
    public:
      ContactSearch(const Surface<dim> &moving, const Surface<dim> &fixed)
        : moving(moving)
        , faces_at_node(moving.nodes.size())
        , last_visit(moving.n_faces())
      {
        faces.reserve(moving.n_faces() + fixed.n_faces());
        add(moving);
        add(fixed);
        for (unsigned int f = 0; f < moving.n_faces(); ++f)
          for (const unsigned int node : vertices(f))
            faces_at_node[node].push_back(f);
      }

      /** The narrowest gap between two faces, or the first crossing found. */
      std::optional<Contact<dim>>
      narrowest_gap(double max_gap)
      {
        using Leaf = std::pair<BoundingBox<dim>, unsigned int>;
        std::vector<Leaf> leaves;
        leaves.reserve(faces.size());
        for (unsigned int f = 0; f < faces.size(); ++f)
          leaves.emplace_back(faces[f].box, f);
        const auto tree = pack_rtree(leaves);

        std::optional<Contact<dim>> narrowest;
        for (unsigned int f = 0; f < moving.n_faces(); ++f)
          {
            BoundingBox<dim> reach = faces[f].box;
            reach.extend(max_gap);
            leaves.clear();
            tree.query(boost::geometry::index::intersects(reach),
                       std::back_inserter(leaves));
            for (const Leaf &leaf : leaves)
              if (leaf.second > f)
                if (const auto contact = gap_between(f, leaf.second, max_gap))
                  {
                    if (contact->gap == 0)
                      return contact;
                    narrowest = contact;
                    max_gap   = contact->gap;
                  }
          }
        return narrowest;
      }

      /**
       * A component that has passed wholly through another. The others must
       * wind once around a hole, and not at all around an outer boundary.
       */
      std::optional<Contact<dim>>
      misplaced_component() const
      {
        if (components.size() > 1)
          for (const Component &component : components)
            {
              const BoundedFace<dim> &face = faces[component.faces.front()];
              const double excess = winding_number(face.center, &component) -
                                    (is_hole(component) ? 1 : 0);
              if (std::abs(excess) > 0.5)
                return Contact<dim>{face.center,
                                    0.,
                                    face.surface != &moving ||
                                      nearest_other_is_fixed(component),
                                    excess < 0};
            }
        return {};
      }

    private:
      struct Component
      {
        std::vector<unsigned int> faces;
        BoundingBox<dim>          box;
      };

      void
      add(const Surface<dim> &surface)
      {
        const unsigned int offset = faces.size();
        for (unsigned int f = 0; f < surface.n_faces(); ++f)
          faces.emplace_back(surface, f);
        component_of_face.resize(faces.size());
        for (std::vector<unsigned int> &members : surface.components())
          {
            BoundingBox<dim> box = faces[offset + members.front()].box;
            for (unsigned int &f : members)
              {
                f += offset;
                component_of_face[f] = components.size();
                box.merge_with(faces[f].box);
              }
            components.push_back({std::move(members), box});
          }
      }

      std::array<unsigned int, (1U << (dim - 1))>
      vertices(const unsigned int f) const
      {
        const auto         nodes = moving.face(f);
        const unsigned int p     = moving.degree;
        if constexpr (dim == 2)
          return {{nodes[0], nodes[p]}};
        else
          return {{nodes[0], nodes[p], nodes[p * (p + 1)], nodes[p * (p + 2)]}};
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
            const auto &[lower, upper] =
              components[component_of_face[f]].box.get_boundary_points();
            max_gap = std::min(max_gap, lower.distance(upper) / detour_factor);
          }
        if (least_separation(a, b) > max_gap)
          return {};

        const auto [x, y, gap] = closest_points(a, b);
        const Point<dim> place = x.position + (y.position - x.position) / 2;
        const bool       with_fixed_boundary = b.surface != &moving;

        // Around a crossing the winding number takes three values: -1, 0 and 1
        // if the domain was squeezed out, and 0, 1 and 2 if it overlaps itself.
        if (gap == 0)
          return Contact<dim>{
            place, 0., with_fixed_boundary, winding_number(place) < 0.5};

        if (gap >= max_gap ||
            (is_self && are_joined(f, g, place, detour_factor * gap)))
          return {};
        const Tensor<1, dim> outward =
          x.area_vector() / x.area_vector().norm() -
          y.area_vector() / y.area_vector().norm();
        return Contact<dim>{place,
                            gap,
                            with_fixed_boundary,
                            (y.position - x.position) * outward < 0};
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
                  if (distance_to_box(faces[next].box, center) <= radius)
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
          if (&component != left_out &&
              distance_to_box(component.box, point) == 0)
            for (const unsigned int f : component.faces)
              sum += angle_share(faces[f], point);
        return sum;
      }

      bool
      is_hole(const Component &component) const
      {
        std::vector<unsigned int> indices;
        indices.reserve(component.faces.size());
        for (const unsigned int f : component.faces)
          indices.push_back(faces[f].index);
        return faces[component.faces[0]].surface->signed_volume(indices) < 0;
      }

      bool
      nearest_other_is_fixed(const Component &component) const
      {
        const unsigned int      first   = component.faces.front();
        const Point<dim>       &place   = faces[first].center;
        const BoundedFace<dim> *nearest = nullptr;
        for (unsigned int f = 0; f < faces.size(); ++f)
          if (component_of_face[f] != component_of_face[first] &&
              (nearest == nullptr || faces[f].center.distance(place) <
                                       nearest->center.distance(place)))
            nearest = &faces[f];
        return nearest != nullptr && nearest->surface != &moving;
      }

      const Surface<dim>                    &moving;
      std::vector<BoundedFace<dim>>          faces;
      std::vector<Component>                 components;
      std::vector<unsigned int>              component_of_face;
      std::vector<std::vector<unsigned int>> faces_at_node;

      /** For each moving face, the last call of are_joined() to reach it. */
      std::vector<std::size_t> last_visit;
      std::size_t              n_searches = 0;
    };
  } // namespace

  template <int dim>
  std::optional<Contact<dim>>
  find_contact(const Surface<dim> &moving,
               const Surface<dim> &fixed,
               const double        max_gap)
  {
    ContactSearch<dim> search(moving, fixed);
    const auto         narrowest = search.narrowest_gap(max_gap);
    if (narrowest && narrowest->gap == 0)
      return narrowest;
    if (const auto misplaced = search.misplaced_component())
      return misplaced;
    return narrowest;
  }

  template std::optional<Contact<2>>
  find_contact(const Surface<2> &, const Surface<2> &, double);
  template std::optional<Contact<3>>
  find_contact(const Surface<3> &, const Surface<3> &, double);
} // namespace comoving
