#include <comoving/geometry/volume/skin_sizes.h>
#include <comoving/numerics/angles.h>
#include <comoving/numerics/connected.h>

namespace comoving
{
  namespace
  {
    /** A triangle's edge over that of a cube as large as its cells, and over
     * their mean edge on the boundary. */
    constexpr double edge_per_cell = 3, edge_per_face = 2.4;

    /** The largest principal curvature at a triangle, roughly. */
    double
    curvature_at(const Skin &skin, const Skin::Triangle &triangle)
    {
      const auto &foot       = skin.patches[triangle.patch].foot;
      const auto [x, normal] = foot(skin.middle(triangle));
      Tensor<1, 3> along     = cross_product_3d(
        normal, Point<3>::unit_vector(std::abs(normal[0]) < 0.6 ? 0 : 1));
      along /= along.norm();

      // Long against the kinks between an old mesh's faces.
      const double reach   = triangle.scale / 2;
      double       largest = 0;
      for (const double angle : {0., degrees(120), degrees(240)})
        if (const auto [y, other] = foot(
              x + reach * (std::cos(angle) * along +
                           std::sin(angle) * cross_product_3d(normal, along)));
            x.distance(y) > reach / 2)
          largest = std::max(
            largest, cross_product_3d(normal, other).norm() / x.distance(y));
      return largest;
    }

    /** Finds how far it is across the mesh to a triangle that faces this one.
     */
    class GapGauge
    {
    public:
      explicit GapGauge(const Skin &skin)
        : skin(skin)
      {
        std::vector<BoxTree<3>::Item> items(skin.triangles.size());
        for (std::size_t t = 0; t < items.size(); ++t)
          for (const unsigned int v : skin.triangles[t].vertices)
            items[t].box.include(skin.points[v]);
        tree = BoxTree<3>(items);
      }

      /** At most @p reach. */
      double
      gap_at(const Skin::Triangle &triangle, const double reach) const
      {
        // The sides of a wedge of over 25 degrees make no gap.
        constexpr double least_cosine = 0.9;
        const bool       is_two_sided =
          skin.has_both_sides && skin.patches[triangle.patch].tag.moves();
        const Point<3>     x   = skin.middle(triangle);
        const Tensor<1, 3> ray = -triangle.normal;
        double             gap = reach;
        tree.search({x - (is_two_sided ? reach : 0) * ray, x + reach * ray},
                    std::numeric_limits<double>::min(),
                    [&](const unsigned int t, double) {
                      const Skin::Triangle &other = skin.triangles[t];
                      if (&other == &triangle ||
                          std::abs(other.normal * ray) < least_cosine)
                        return;
                      Tensor<2, 3>    columns;
                      const Point<3> &a = skin.points[other.vertices[0]];
                      columns[0]        = skin.points[other.vertices[1]] - a;
                      columns[1]        = skin.points[other.vertices[2]] - a;
                      columns[2]        = -ray;
                      if (determinant(columns) == 0)
                        return;
                      const Tensor<1, 3> hit = (x - a) * invert(columns);
                      const bool         is_own_sheet =
                        other.normal * ray < 0 && other.patch == triangle.patch;
                      if (hit[0] >= 0 && hit[1] >= 0 && hit[0] + hit[1] <= 1 &&
                          (hit[2] > 0 || is_two_sided) && !is_own_sheet)
                        gap = std::min(gap, std::abs(hit[2]));
                    });
        return gap;
      }

    private:
      const Skin &skin;
      BoxTree<3>  tree;
    };

    /** For each triangle, the diagonal of the box around its connected part. */
    std::vector<double>
    part_sizes(const Skin &skin)
    {
      const std::vector<unsigned int> labels = label_connected(
        skin.triangles.size(), skin.points.size(), [&](const std::size_t t) {
          return skin.triangles[t].vertices;
        });
      std::map<unsigned int, Box<3>> boxes;
      for (std::size_t t = 0; t < labels.size(); ++t)
        boxes[labels[t]].include(skin.middle(skin.triangles[t]));
      std::vector<double> sizes;
      sizes.reserve(labels.size());
      for (const unsigned int label : labels)
        sizes.push_back(boxes[label].diagonal());
      return sizes;
    }
  } // namespace

  GradedSizes<3>
  triangle_sizes(const Skin        &skin,
                 const MeshRequest &request,
                 const double       size,
                 const double       n_parts)
  {
    // With more of a turn, or of a gap, the curved cells would be poor.
    constexpr double most_turn = degrees(60), most_edge_per_gap = 3;

    // Of a part's size. They keep a crease, a pinch or a closing gap from
    // taking ever more cells.
    constexpr double finest_at_bend = 1. / 80, finest_in_gap = 1. / 20;
    constexpr double growth = 0.5;

    const double              largest = edge_per_cell * n_parts * size;
    const double              turn    = request.cells_per_turn > 0 ?
                                          std::min(most_turn,
                                   n_parts * edge_per_face * degrees(360) /
                                     request.cells_per_turn) :
                                          most_turn;
    const GapGauge            gauge(skin);
    const std::vector<double> parts = part_sizes(skin);

    std::vector<GradedSizes<3>::Demand>                       demands;
    std::set<std::tuple<long, long, long, int, unsigned int>> visited;
    for (std::size_t t = 0; t < skin.triangles.size(); ++t)
      {
        // One look is enough for the many slivers of a box.
        const Skin::Triangle &triangle = skin.triangles[t];
        const Point<3>        x        = skin.middle(triangle);
        const int             level    = std::ilogb(triangle.scale);
        const auto            cell     = [&](const unsigned int d) {
          return std::lround(std::ldexp(x[d] - skin.points[0][d], 1 - level));
        };
        if (!visited.emplace(cell(0), cell(1), cell(2), level, triangle.patch)
               .second)
          continue;

        double edge =
          std::min(largest,
                   std::max(turn / curvature_at(skin, triangle),
                            finest_at_bend * parts[t] * turn / most_turn));
        if (skin.patches[triangle.patch].tag.moves())
          edge =
            std::min(edge, n_parts * edge_per_face * request.least_edge_limit);
        edge =
          std::min(edge,
                   std::max(most_edge_per_gap *
                              gauge.gap_at(triangle, edge / most_edge_per_gap),
                            finest_in_gap * parts[t]));
        if (edge < largest)
          demands.push_back({x, edge});
      }
    GradedSizes<3> sizes(0, largest, growth);
    sizes.add(demands);
    return sizes;
  }
} // namespace comoving
