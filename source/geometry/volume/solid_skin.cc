#include <comoving/geometry/volume/skins.h>

#include <unordered_map>

namespace comoving
{
  namespace
  {
    /**
     * In each tetrahedron the solids' functions are taken as linear. The
     * polygon where one is zero is cut by all others, so contact lines and the
     * edges of a box are sides of the triangles.
     */
    class Marcher
    {
    public:
      explicit Marcher(const SolidDomain &domain)
        : domain(domain)
        , octree(domain)
      {
        skin.has_both_sides = domain.has_both_sides;
        add_sides(domain.moving);
        n_moving = sides.size();
        if (domain.fixed)
          add_sides(*domain.fixed);
        octree.for_each_tetrahedron(
          [&](const auto &nodes, const double scale) { march(nodes, scale); });
      }

      const SolidDomain &domain;
      const SolidOctree  octree;
      Skin               skin;

    private:
      /** It is named by the nodes that it lies between, and the functions that
       * are zero there. */
      struct Corner
      {
        std::vector<unsigned int> nodes;
        unsigned int              zeros;
        Point<3>                  place;
        std::vector<double>       values;
        unsigned int              in_skin = numbers::invalid_unsigned_int;
      };

      using Polygon = std::vector<unsigned int>;

      void
      add_sides(const Solid &solid)
      {
        for (const Solid::Function &f : solid.sides)
          sides.emplace_back(f, solid.size);
      }

      unsigned int
      corner_at(const SolidOctree::Node &node)
      {
        const auto [entry, is_new] = node_numbers.emplace(node, corners.size());
        if (is_new)
          {
            Corner corner{{entry->second}, 0, octree.point(node), {}};
            for (const auto &side : sides)
              corner.values.push_back(side.first(corner.place));
            corners.push_back(std::move(corner));
          }
        return entry->second;
      }

      bool
      is_below(const unsigned int corner, const unsigned int side) const
      {
        return corners[corner].values[side] < 0;
      }

      /** Where a @p side is zero between two corners. */
      unsigned int
      crossing(const unsigned int first,
               const unsigned int second,
               const unsigned int side)
      {
        const Corner &a = corners[first], &b = corners[second];
        Corner        corner{{}, (a.zeros & b.zeros) | 1U << side, {}, {}};
        std::set_union(a.nodes.begin(),
                       a.nodes.end(),
                       b.nodes.begin(),
                       b.nodes.end(),
                       std::back_inserter(corner.nodes));
        const auto [entry, is_new] = crossing_numbers.emplace(
          std::pair(corner.nodes, corner.zeros), corners.size());
        if (!is_new)
          return entry->second;

        const double share = a.values[side] / (a.values[side] - b.values[side]);
        corner.place       = a.place + share * (b.place - a.place);
        for (std::size_t k = 0; k < sides.size(); ++k)
          corner.values.push_back(a.values[k] +
                                  share * (b.values[k] - a.values[k]));
        corners.push_back(std::move(corner));
        return entry->second;
      }

      void
      march(const std::array<SolidOctree::Node, 4> &nodes, const double scale)
      {
        std::array<unsigned int, 4> v;
        for (unsigned int k = 0; k < 4; ++k)
          v[k] = corner_at(nodes[k]);
        for (unsigned int side = 0; side < sides.size(); ++side)
          {
            const auto n_below = std::partition(v.begin(),
                                                v.end(),
                                                [&](const unsigned int k) {
                                                  return is_below(k, side);
                                                }) -
                                 v.begin();
            if (n_below % 4 == 0)
              continue;

            Tensor<2, 3> edges;
            Tensor<1, 3> rises;
            for (unsigned int k = 0; k < 3; ++k)
              {
                edges[k] = corners[v[k + 1]].place - corners[v[0]].place;
                rises[k] =
                  corners[v[k + 1]].values[side] - corners[v[0]].values[side];
              }
            const Tensor<1, 3> gradient = invert(edges) * rises;
            if (determinant(edges) < 0)
              n_below > 1 ? std::swap(v[0], v[1]) : std::swap(v[2], v[3]);

            // In a right-handed tetrahedron, these go round the gradient.
            const auto at = [&](const unsigned int a, const unsigned int b) {
              return crossing(v[a], v[b], side);
            };
            const Polygon polygon =
              n_below == 1 ? Polygon{at(0, 1), at(0, 2), at(0, 3)} :
              n_below == 2 ? Polygon{at(0, 2), at(0, 3), at(1, 3), at(1, 2)} :
                             Polygon{at(0, 3), at(1, 3), at(2, 3)};
            cut(polygon, {{}, side, gradient / gradient.norm(), scale}, 0, 0);
          }
      }

      /** Cuts a polygon by the sides from @p next on. It is above those with a
       * bit in @p above. The `patch` of the @p model is its own side. */
      void
      cut(const Polygon        &polygon,
          const Skin::Triangle &model,
          const unsigned int    next,
          const unsigned int    above)
      {
        if (next == sides.size())
          return keep_if_boundary(polygon, model, above);
        if (next == model.patch)
          return cut(polygon, model, next + 1, above);

        Polygon parts[2];
        for (std::size_t k = 0; k < polygon.size(); ++k)
          {
            const unsigned int a = polygon[k],
                               b = polygon[(k + 1) % polygon.size()];
            parts[is_below(a, next) ? 0 : 1].push_back(a);
            if (is_below(a, next) != is_below(b, next))
              for (Polygon &part : parts)
                part.push_back(crossing(a, b, next));
          }
        for (const unsigned int k : {0, 1})
          if (!parts[k].empty())
            cut(parts[k], model, next + 1, above | k << next);
      }

      void
      keep_if_boundary(Polygon            polygon,
                       Skin::Triangle     triangle,
                       const unsigned int above)
      {
        const unsigned int side         = triangle.patch;
        const bool         moves        = side < n_moving;
        const bool         is_in_moving = above % (1U << n_moving) == 0,
                   is_in_fixed          = above >> n_moving == 0;
        const unsigned int phase =
          moves || is_in_moving == domain.is_inside_moving ? 0 : 1;
        if (moves ? !is_in_moving ||
                      (domain.fixed && is_in_fixed != domain.is_inside_fixed) :
                    !is_in_fixed || (phase == 1 && !domain.has_both_sides))
          return;

        if (!(moves ? domain.is_inside_moving : domain.is_inside_fixed))
          {
            std::reverse(polygon.begin(), polygon.end());
            triangle.normal = -triangle.normal;
          }
        triangle.patch = patch_for(side, phase);
        for (unsigned int &k : polygon)
          {
            if (corners[k].in_skin == numbers::invalid_unsigned_int)
              {
                corners[k].in_skin = skin.points.size();
                skin.points.push_back(corners[k].place);
              }
            k = corners[k].in_skin;
          }
        for (std::size_t k = 2; k < polygon.size(); ++k)
          {
            triangle.vertices = {{polygon[0], polygon[k - 1], polygon[k]}};
            skin.triangles.push_back(triangle);
          }
      }

      unsigned int
      patch_for(const unsigned int side, const unsigned int phase)
      {
        const auto [entry, is_new] =
          patch_numbers.emplace(std::pair(side, phase), skin.patches.size());
        const auto foot =
          [own = sides[side]](const Point<3> &point) -> SkinPatch::Foot {
          constexpr double   relative_step = 1e-5;
          const Point<3>     zero = zero_near(own.first, point, own.second);
          const Tensor<1, 3> gradient =
            gradient_of(own.first, zero, relative_step * own.second);
          return {zero, gradient / gradient.norm()};
        };
        if (is_new)
          skin.patches.push_back(
            {foot,
             {side < n_moving ? FaceKind::moving : FaceKind::fixed},
             phase});
        return entry->second;
      }

      /** With the size of their solid. The moving ones come first. */
      std::vector<std::pair<Solid::Function, double>> sides;
      unsigned int                                    n_moving;

      std::vector<Corner> corners;
      std::unordered_map<SolidOctree::Node,
                         unsigned int,
                         boost::hash<SolidOctree::Node>>
        node_numbers;
      std::map<std::pair<std::vector<unsigned int>, unsigned int>, unsigned int>
        crossing_numbers;
      std::map<std::pair<unsigned int, unsigned int>, unsigned int>
        patch_numbers;
    };
  } // namespace

  Skin
  skin_of(const SolidDomain &domain, std::string &doubt)
  {
    Marcher marcher(domain);
    doubt = marcher.octree.doubt;
    return std::move(marcher.skin);
  }
} // namespace comoving
