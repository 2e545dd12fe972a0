#include <comoving/base/parallel.h>
#include <comoving/geometry/boundary/bounded_face.h>
#include <comoving/geometry/boundary/contact.h>
#include <comoving/geometry/boundary/measures.h>
#include <comoving/numerics/box_tree.h>
#include <comoving/numerics/unit_cell.h>

#include <cmath>
#include <deque>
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
      ContactSearch(const TaggedSurface<dim> &boundary,
                    const MPI_Comm            communicator)
        : boundary(boundary)
        , communicator(communicator)
        , place_of_face(boundary.n_faces(), numbers::invalid_unsigned_int)
        , component_of_face(boundary.n_faces())
        , rough_boxes(boundary.n_faces())
      {
        for (std::vector<unsigned int> &members : boundary.components())
          {
            Component &component =
              components.emplace_back(Component{std::move(members)});
            for (const unsigned int f : component.faces)
              {
                component_of_face[f] = components.size() - 1;
                Box<dim> &box        = rough_boxes[f];
                for (const unsigned int node : boundary.face(f))
                  box.include(boundary.nodes[node]);
                component.box.include(box);

                // No face bulges so far beyond its nodes.
                const double margin = box.diagonal();
                for (int d = 0; d < dim; ++d)
                  {
                    box.lower[d] -= margin;
                    box.upper[d] += margin;
                  }
                component.rough_box.include(box);
              }
          }
      }

      /** The narrowest gap between two faces, or the first crossing. */
      std::optional<Contact<dim>>
      narrowest_gap(double max_gap)
      {
        std::vector<unsigned int> own, near;
        for (unsigned int f = 0; f < boundary.n_faces(); ++f)
          if (moves(f))
            own.push_back(f);
        own = own_part_of(communicator, own);
        Box<dim> around;
        for (const unsigned int f : own)
          around.include(face(f).box);

        std::vector<typename BoxTree<dim>::Item> items;
        for (unsigned int g = 0; g < boundary.n_faces() && !own.empty(); ++g)
          if (rough_boxes[g].distance(around) < max_gap)
            items.push_back({face(near.emplace_back(g)).box});
        const BoxTree<dim> tree(items);

        std::vector<Contact<dim>> found;
        for (const unsigned int f : own)
          tree.search(face(f).box, max_gap, [&](const unsigned int k, double) {
            if (const unsigned int g = near[k]; g > f || !moves(g))
              if (const auto contact = gap_between(f, g, max_gap))
                {
                  found   = {*contact};
                  max_gap = contact->gap;
                }
          });

        std::optional<Contact<dim>> narrowest;
        for (const Contact<dim> &contact : concatenate(communicator, found))
          if (!narrowest || contact.gap < narrowest->gap)
            narrowest = contact;
        return narrowest;
      }

      /**
       * A component that has passed wholly through another. The others must
       * wind once around a hole, and not at all around an outer boundary.
       */
      std::optional<Contact<dim>>
      misplaced_component()
      {
        if (components.size() < 2 || !rim_vertices<dim>(boundary).empty())
          return {};
        std::vector<double> volumes, windings;
        for (const Component &component : components)
          {
            const Point<dim> &center = face(component.faces.front()).center;
            volumes.push_back(cone_volume(
              boundary, own_part_of(communicator, component.faces), center));
            windings.push_back(0);
            for (const Component &other : components)
              if (&other != &component && other.rough_box.distance(center) == 0)
                windings.back() +=
                  winding_of(own_part_of(communicator, other.faces), center);
          }
        sum_in_place(communicator, volumes);
        sum_in_place(communicator, windings);

        for (std::size_t k = 0; k < components.size(); ++k)
          if (const double excess = windings[k] - (volumes[k] < 0 ? 1 : 0);
              std::abs(excess) > 0.5)
            {
              const unsigned int f = components[k].faces.front();
              return Contact<dim>{face(f).center,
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
        Box<dim>                  box = {}, rough_box = {};
      };

      /** A rank needs few of them. */
      const BoundedFace<dim> &
      face(const unsigned int f)
      {
        if (place_of_face[f] == numbers::invalid_unsigned_int)
          {
            place_of_face[f] = bounded_faces.size();
            bounded_faces.emplace_back(boundary, f);
          }
        return bounded_faces[place_of_face[f]];
      }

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
        const BoundedFace<dim> &a = face(f), &b = face(g);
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
        if (last_visit.empty())
          {
            last_visit.resize(boundary.n_faces());
            faces_at_node.resize(boundary.nodes.size());
            for (unsigned int other = 0; other < boundary.n_faces(); ++other)
              for (const unsigned int node : vertices(other))
                faces_at_node[node].push_back(other);
          }

        last_visit[f] = ++n_searches;
        std::vector<unsigned int> reached{f};
        for (unsigned int i = 0; i < reached.size(); ++i)
          for (const unsigned int node : vertices(reached[i]))
            for (const unsigned int next : faces_at_node[node])
              if (std::exchange(last_visit[next], n_searches) != n_searches)
                {
                  if (next == g)
                    return true;
                  if (face(next).box.distance(center) <= radius)
                    reached.push_back(next);
                }
        return false;
      }

      double
      winding_of(const std::vector<unsigned int> &faces,
                 const Point<dim>                &point)
      {
        double sum = 0;
        for (const unsigned int f : faces)
          sum += angle_share(face(f), point);
        return sum;
      }

      /** About 1 in the domain and 0 outside, if the boundaries are apart. */
      double
      winding_number(const Point<dim> &point)
      {
        double sum = 0;
        for (const Component &component : components)
          if (component.rough_box.distance(point) == 0)
            sum += winding_of(component.faces, point);
        return sum;
      }

      unsigned int
      nearest_on_other_component(const unsigned int f)
      {
        std::pair nearest(std::numeric_limits<double>::infinity(), f);
        for (unsigned int g = 0; g < boundary.n_faces(); ++g)
          if (component_of_face[g] != component_of_face[f])
            nearest = std::min(nearest, {face(g).box.distance(face(f).box), g});
        return nearest.second;
      }

      const TaggedSurface<dim>              &boundary;
      const MPI_Comm                         communicator;
      std::deque<BoundedFace<dim>>           bounded_faces;
      std::vector<unsigned int>              place_of_face;
      std::vector<Component>                 components;
      std::vector<unsigned int>              component_of_face;
      std::vector<Box<dim>>                  rough_boxes;
      std::vector<std::vector<unsigned int>> faces_at_node;

      /** For each face, the last call of are_joined() to reach it. */
      std::vector<std::size_t> last_visit;
      std::size_t              n_searches = 0;
    };
  } // namespace

  template <int dim>
  std::optional<Contact<dim>>
  find_contact(const TaggedSurface<dim> &boundary,
               const double              max_gap,
               const MPI_Comm            communicator)
  {
    Assert(max_gap > 0, ExcMessage("The gap must be positive."));
    ContactSearch<dim> search(boundary, communicator);
    const auto         narrowest = search.narrowest_gap(max_gap);
    if (narrowest && narrowest->gap == 0)
      return narrowest;
    if (const auto misplaced = search.misplaced_component())
      return misplaced;
    return narrowest;
  }

  template std::optional<Contact<2>>
  find_contact(const TaggedSurface<2> &, double, MPI_Comm);
  template std::optional<Contact<3>>
  find_contact(const TaggedSurface<3> &, double, MPI_Comm);
} // namespace comoving
