#include <comoving/base/format.h>
#include <comoving/geometry/meshing.h>
#include <comoving/geometry/shapes/zero_set/box_survey.h>
#include <comoving/geometry/volume/solid_octree.h>
#include <comoving/numerics/unit_cell.h>

namespace comoving
{
  namespace
  {
    using Verdict = Solid::Verdict;

    /** What the corners of a box show of a solid. */
    struct CornerSamples
    {
      CornerSamples(const Solid &solid, const Box<3> &box)
      {
        unsigned int        n_inside   = 0;
        std::array<bool, 8> is_outside = {};
        for (const Solid::Function &f : solid.sides)
          {
            std::array<double, 8> values;
            Tensor<1, 3>          slope;
            for (unsigned int v = 0; v < 8; ++v)
              {
                const Point<3> &corner = lobatto_points<3>(1)[v];
                values[v] =
                  f(box.lower + schur_product(corner, box.upper - box.lower));
                slope += values[v] / 2 * (corner - unit_center<3>());
                is_outside[v] = is_outside[v] || values[v] >= 0;
              }
            const double middle = f(box.middle());
            for (unsigned int v = 0; v < 8; ++v)
              bend = std::max(
                bend,
                std::abs(values[v] - middle -
                         slope * (lobatto_points<3>(1)[v] - unit_center<3>())) /
                  slope.norm());
          }
        for (const bool own : is_outside)
          n_inside += own ? 0 : 1;
        is_cut = n_inside % 8 != 0;
      }

      bool is_cut;

      /** How far the functions are from linear ones, in sides of the box. */
      double bend = 0;
    };

    /** How a box lies to the boundary of a domain. */
    struct BoxState
    {
      BoxState(const SolidDomain &domain, const Box<3> &box)
      {
        const auto is_beyond = [](const Verdict verdict, const bool is_inside) {
          return verdict == (is_inside ? Verdict::outside : Verdict::inside);
        };
        std::vector<std::pair<const Solid *, Verdict>> near = {
          {&domain.moving, domain.moving.survey(box)}};
        if (is_beyond(near[0].second, domain.is_inside_moving) &&
            !domain.has_both_sides)
          return;
        if (domain.fixed &&
            is_beyond(
              near.emplace_back(&*domain.fixed, domain.fixed->survey(box))
                .second,
              domain.is_inside_fixed))
          return;
        near.erase(std::remove_if(near.begin(),
                                  near.end(),
                                  [](const auto &own) {
                                    return own.second == Verdict::inside ||
                                           own.second == Verdict::outside;
                                  }),
                   near.end());

        // A sphere gets boxes of a third of its radius. Two boundaries must not
        // seem to cross where they are only close.
        const double most_bend = near.size() > 1 ? 0.03 : 0.13;
        for (const auto &[solid, verdict] : near)
          {
            const CornerSamples samples(*solid, box);
            is_near = true;
            is_cut |= samples.is_cut;
            is_plain &= verdict == Verdict::plain;
            is_flat &= samples.bend < most_bend;
          }
      }

      bool is_near = false, is_cut = false, is_plain = true, is_flat = true;
    };
  } // namespace

  // Unlike sides and an odd shift keep the nodes off the planes of symmetry.
  SolidOctree::SolidOctree(const SolidDomain &domain)
    : origin(domain.moving.center +
             domain.moving.size * Point<3>(0.0123, 0.0171, 0.0213))
    , unit(domain.moving.size * Point<3>(1.03, 1.07, 1.13))
  {
    // The budget takes a second or so. A crease is never flat, so its cuts stop
    // at a share of the size.
    constexpr unsigned int max_divisions = 40000;
    constexpr double       finest_cut = 5e-3, widest_leaf = 0.5, endless = 1e6;

    const zero_set::Horizon<3>   horizon{origin, domain.moving.size};
    zero_set::LargestFirst<Cube> tasks;
    const auto                   divide = [&](const Cube &cube) {
      for (const Point<3> &offset : lattice_points<3>({0, 0.5, 1}))
        {
          Node node = cube.corner;
          for (unsigned int d = 0; d < 3; ++d)
            node[d] += offset[d] * cube.width;
          nodes.insert(node);
          if (const Cube child{node, cube.width / 2};
              std::max({offset[0], offset[1], offset[2]}) < 1)
            tasks.emplace(horizon.apparent_size(box_of(child)), child);
        }
    };
    const double reach = std::exp2(std::floor(std::log2(horizon.reach)));
    divide({{{-reach, -reach, -reach}}, 2 * reach});

    std::vector<Box<3>> undecided;
    for (unsigned int n_divisions = 0; !tasks.empty();)
      {
        const auto [apparent_size, cube] = tasks.top();
        tasks.pop();
        const Box<3>   box = box_of(cube);
        const BoxState state(domain, box);
        if (!state.is_near)
          continue;

        const bool is_done =
          (state.is_plain && state.is_flat && apparent_size < widest_leaf) ||
          box.diagonal() < (state.is_cut ? finest_cut * horizon.size :
                                           horizon.finest(box.lower));
        if (!is_done && ++n_divisions < max_divisions)
          {
            divide(cube);
            continue;
          }
        if (state.is_cut && box.distance(origin) > endless * horizon.size)
          throw MeshingError(
            FaceKind::moving,
            "The domain has no end: its boundary goes on beyond " +
              brief(box.middle()) +
              ". Close the shape, or put it inside a fixed one and set its "
              "Domain side.");
        if (!is_done && !state.is_plain &&
            box.diagonal() > 2 * finest_cut * horizon.size)
          undecided.push_back(box);
        leaves.push_back(cube);
      }
    if (!undecided.empty())
      doubt = horizon.describe_doubts(undecided);
  }

  Point<3>
  SolidOctree::point(const Node &node) const
  {
    return origin + schur_product(unit, Point<3>(node[0], node[1], node[2]));
  }

  Box<3>
  SolidOctree::box_of(const Cube &cube) const
  {
    return {point(cube.corner), point(cube.corner) + cube.width * unit};
  }

  void
  SolidOctree::add_nodes_between(const Node        &a,
                                 const Node        &b,
                                 std::vector<Node> &ring) const
  {
    const Node middle = {
      {(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, (a[2] + b[2]) / 2}};
    if (nodes.count(middle) == 0)
      return ring.push_back(a);
    add_nodes_between(a, middle, ring);
    add_nodes_between(middle, b, ring);
  }

  void
  SolidOctree::triangulate(
    const Cube                                                          &square,
    const unsigned int                                                   axis,
    const std::function<void(const Node &, const Node &, const Node &)> &visit)
    const
  {
    const auto at = [&](const double u, const double v) {
      Node node = square.corner;
      node[(axis + 1) % 3] += u * square.width;
      node[(axis + 2) % 3] += v * square.width;
      return node;
    };
    const Node middle = at(0.5, 0.5);
    if (nodes.count(middle) > 0)
      {
        for (const Node &corner : {at(0, 0), at(0.5, 0), at(0, 0.5), middle})
          triangulate({corner, square.width / 2}, axis, visit);
        return;
      }

    const Node        corners[] = {at(0, 0), at(1, 0), at(1, 1), at(0, 1)};
    std::vector<Node> ring;
    for (unsigned int k = 0; k < 4; ++k)
      add_nodes_between(corners[k], corners[(k + 1) % 4], ring);
    if (ring.size() == 4)
      {
        visit(ring[0], ring[1], ring[2]);
        visit(ring[0], ring[2], ring[3]);
      }
    else
      for (std::size_t k = 0; k < ring.size(); ++k)
        visit(middle, ring[k], ring[(k + 1) % ring.size()]);
  }

  void
  SolidOctree::for_each_tetrahedron(
    const std::function<void(const std::array<Node, 4> &, double)> &visit) const
  {
    for (const Cube &cube : leaves)
      {
        Node middle = cube.corner;
        for (double &coordinate : middle)
          coordinate += cube.width / 2;
        for (unsigned int face = 0; face < 6; ++face)
          {
            Cube square = cube;
            square.corner[face / 2] += (face % 2) * cube.width;
            triangulate(square,
                        face / 2,
                        [&](const Node &a, const Node &b, const Node &c) {
                          visit({{middle, a, b, c}}, cube.width * unit.norm());
                        });
          }
      }
  }
} // namespace comoving
