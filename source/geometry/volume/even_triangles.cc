#include <comoving/geometry/cells/chart.h>
#include <comoving/geometry/volume/even_triangles.h>

#include <boost/container/small_vector.hpp>

#include <set>

namespace comoving
{
  namespace
  {
    /** In wanted sizes. A split makes no edge that would then collapse. */
    constexpr double longest_edge = 4. / 3, shortest_edge = 0.7;

    class TriangleEditor
    {
    public:
      TriangleEditor(Skin first, const GradedSizes<3> &sizes)
        : skin(std::move(first))
        , field(sizes)
        , fans(skin.points.size())
        , is_alive(skin.triangles.size(), true)
      {
        for (unsigned int t = 0; t < skin.triangles.size(); ++t)
          for (const unsigned int v : skin.triangles[t].vertices)
            fans[v].push_back(t);
        for (const SkinPatch &patch : skin.patches)
          projections.emplace_back(
            [&patch](const Point<3> &x) { return patch.foot(x).first; });
      }

      Skin
      run()
      {
        // Slivers would turn over if their vertices went onto the patches
        // first.
        constexpr unsigned int n_cleanups = 5, n_rounds = 14, n_last_rounds = 4;
        constexpr double       share_of_scale = 0.5;
        wanted.assign(fans.size(), 0);
        for (unsigned int v = 0; v < fans.size(); ++v)
          if (!fans[v].empty())
            wanted[v] =
              std::min(field(skin.points[v]),
                       share_of_scale * skin.triangles[fans[v][0]].scale);
        for (unsigned int round = 0; round < n_cleanups; ++round)
          {
            collapse_short_edges();
            flip_edges();
          }
        for (unsigned int v = 0; v < fans.size(); ++v)
          if (!fans[v].empty())
            skin.points[v] = onto(patches_of(fans[v]), skin.points[v]);

        for (unsigned int round = 0; round < n_rounds + n_last_rounds; ++round)
          {
            update_normals_and_sizes();
            if (round < n_rounds)
              {
                split_long_edges();
                collapse_short_edges();
              }
            flip_edges();
            relax_vertices();
          }
        return compacted();
      }

    private:
      using List = boost::container::small_vector<unsigned int, 12>;
      using Edge = std::pair<unsigned int, unsigned int>;

      static bool
      has(const List &list, const unsigned int item)
      {
        return std::find(list.begin(), list.end(), item) != list.end();
      }

      bool
      has_vertex(const unsigned int t, const unsigned int v) const
      {
        const auto &own = skin.triangles[t].vertices;
        return own[0] == v || own[1] == v || own[2] == v;
      }

      List
      wings_of(const unsigned int a, const unsigned int b) const
      {
        List wings;
        std::copy_if(fans[a].begin(),
                     fans[a].end(),
                     std::back_inserter(wings),
                     [&](const unsigned int t) { return has_vertex(t, b); });
        return wings;
      }

      unsigned int
      apex_of(const unsigned int t,
              const unsigned int a,
              const unsigned int b) const
      {
        const auto &own = skin.triangles[t].vertices;
        return own[0] + own[1] + own[2] - a - b;
      }

      List
      neighbors_of(const unsigned int v) const
      {
        List neighbors;
        for (const unsigned int t : fans[v])
          for (const unsigned int other : skin.triangles[t].vertices)
            if (other != v && !has(neighbors, other))
              neighbors.push_back(other);
        return neighbors;
      }

      List
      patches_of(const List &triangles) const
      {
        List patches;
        for (const unsigned int t : triangles)
          if (!has(patches, skin.triangles[t].patch))
            patches.push_back(skin.triangles[t].patch);
        return patches;
      }

      /** None inside a patch, two along a seam, and more at a corner. */
      List
      seam_neighbors_of(const unsigned int v) const
      {
        List along;
        if (patches_of(fans[v]).size() > 1)
          for (const unsigned int other : neighbors_of(v))
            if (patches_of(wings_of(v, other)).size() > 1)
              along.push_back(other);
        return along;
      }

      Point<3>
      onto(const List &patches, const Point<3> &point) const
      {
        std::vector<const Projection<3> *> shapes;
        for (const unsigned int patch : patches)
          shapes.push_back(&projections[patch]);
        return onto_all(shapes, point);
      }

      double
      relative_length(const unsigned int a, const unsigned int b) const
      {
        return 2 * skin.points[a].distance(skin.points[b]) /
               (wanted[a] + wanted[b]);
      }

      /** Those whose relative length is between two bounds, the shortest first.
       */
      std::vector<std::pair<double, Edge>>
      edges_between(const double least, const double most) const
      {
        std::vector<std::pair<double, Edge>> edges;
        for (unsigned int a = 0; a < fans.size(); ++a)
          for (const unsigned int b : neighbors_of(a))
            if (const double length = relative_length(a, b);
                a < b && length >= least && length < most)
              edges.emplace_back(length, Edge(a, b));
        std::sort(edges.begin(), edges.end());
        return edges;
      }

      /** The least cosine of the angle between some triangles and their
       * patches. */
      double
      alignment_of(const List &triangles) const
      {
        double least = 1;
        for (const unsigned int t : triangles)
          {
            const Tensor<1, 3> area = skin.area_vector(skin.triangles[t]);
            least                   = std::min(least,
                             area.norm() > 0 ?
                                                 area * skin.triangles[t].normal / area.norm() :
                                                 0);
          }
        return least;
      }

      static bool
      is_acceptable(const double alignment, const double old_alignment)
      {
        constexpr double good = 0.7;
        return alignment >= std::min(good, old_alignment);
      }

      void
      replace(const unsigned int t,
              const unsigned int old,
              const unsigned int v)
      {
        *std::find(skin.triangles[t].vertices.begin(),
                   skin.triangles[t].vertices.end(),
                   old) = v;
        fans[old].erase(std::find(fans[old].begin(), fans[old].end(), t));
        fans[v].push_back(t);
      }

      void
      update_normals_and_sizes()
      {
        for (unsigned int t = 0; t < is_alive.size(); ++t)
          if (Skin::Triangle &triangle = skin.triangles[t]; is_alive[t])
            if (const Tensor<1, 3> normal = skin.patches[triangle.patch]
                                              .foot(skin.middle(triangle))
                                              .second;
                std::isfinite(normal.norm()))
              triangle.normal = normal * triangle.normal < 0 ? -normal : normal;
        for (unsigned int v = 0; v < fans.size(); ++v)
          if (!fans[v].empty())
            wanted[v] = field(skin.points[v]);
      }

      void
      split_long_edges()
      {
        const auto edges =
          edges_between(longest_edge, std::numeric_limits<double>::infinity());
        for (auto edge = edges.rbegin(); edge != edges.rend(); ++edge)
          {
            const auto [a, b]         = edge->second;
            const List         wings  = wings_of(a, b);
            const unsigned int middle = fans.size();
            skin.points.push_back(
              onto(patches_of(wings), (skin.points[a] + skin.points[b]) / 2));
            wanted.push_back(field(skin.points.back()));
            fans.emplace_back();
            for (const unsigned int t : wings)
              {
                const unsigned int copy = skin.triangles.size();
                skin.triangles.push_back(Skin::Triangle(skin.triangles[t]));
                is_alive.push_back(true);
                for (const unsigned int v : skin.triangles[t].vertices)
                  fans[v].push_back(copy);
                replace(t, b, middle);
                replace(copy, a, middle);
              }
          }
      }

      /** Merges @p a into @p b, if that keeps the topology, the seams and the
       * shape. */
      bool
      collapse(const unsigned int a, const unsigned int b)
      {
        const List wings = wings_of(a, b), seam = seam_neighbors_of(a),
                   around_b = neighbors_of(b);
        if (wings.empty() ||
            (!seam.empty() && (seam.size() != 2 || !has(seam, b))))
          return false;
        std::size_t n_shared = 0;
        for (const unsigned int v : neighbors_of(a))
          if (has(around_b, v) ?
                ++n_shared > wings.size() || fans[v].size() <= 3 :
                v != b && relative_length(v, b) > longest_edge)
            return false;

        List rest;
        std::copy_if(fans[a].begin(),
                     fans[a].end(),
                     std::back_inserter(rest),
                     [&](const unsigned int t) { return !has(wings, t); });
        const double   before = alignment_of(fans[a]);
        const Point<3> place  = std::exchange(skin.points[a], skin.points[b]);
        const double   after  = alignment_of(rest);
        skin.points[a]        = place;
        if (!is_acceptable(after, before))
          return false;

        for (const unsigned int t : wings)
          {
            is_alive[t] = false;
            for (const unsigned int v : skin.triangles[t].vertices)
              fans[v].erase(std::find(fans[v].begin(), fans[v].end(), t));
          }
        for (const unsigned int t : rest)
          replace(t, a, b);
        return true;
      }

      /** Once at each vertex, so that the normals of the last update still
       * serve. */
      void
      collapse_short_edges()
      {
        std::vector<bool> is_used(fans.size());
        for (const auto &entry : edges_between(0, shortest_edge))
          if (const auto [a, b] = entry.second;
              !is_used[a] && !is_used[b] && (collapse(a, b) || collapse(b, a)))
            is_used[a] = is_used[b] = true;
      }

      /** By Delaunay's rule, but never to leave a vertex on a smooth seam with
       * one triangle. */
      void
      flip_edges()
      {
        const auto angle_at = [&](const unsigned int apex,
                                  const unsigned int a,
                                  const unsigned int b) {
          const Tensor<1, 3> u = skin.points[a] - skin.points[apex],
                             v = skin.points[b] - skin.points[apex];
          return std::atan2(cross_product_3d(u, v).norm(), u * v);
        };
        for (const auto &entry :
             edges_between(0, std::numeric_limits<double>::infinity()))
          {
            const auto [a, b] = entry.second;
            const List wings  = wings_of(a, b);
            if (wings.size() != 2 || patches_of(wings).size() > 1)
              continue;
            const unsigned int c  = apex_of(wings[0], a, b),
                               d  = apex_of(wings[1], a, b);
            const auto n_in_patch = [&](const unsigned int v) {
              return std::count_if(
                fans[v].begin(), fans[v].end(), [&](const unsigned int t) {
                  return skin.triangles[t].patch ==
                         skin.triangles[wings[0]].patch;
                });
            };
            const auto can_spare = [&](const unsigned int v) {
              return n_in_patch(v) > (patches_of(fans[v]).size() > 1 ? 2 : 3);
            };
            const auto is_ear = [&](const unsigned int v) {
              return n_in_patch(v) == 1 && seam_neighbors_of(v).size() == 2;
            };
            if (!wings_of(c, d).empty() || !can_spare(a) || !can_spare(b) ||
                (angle_at(c, a, b) + angle_at(d, a, b) <= numbers::PI &&
                 !is_ear(c) && !is_ear(d)))
              continue;

            const double before = alignment_of(wings);
            replace(wings[0], b, d);
            replace(wings[1], a, c);
            if (is_acceptable(alignment_of(wings), before))
              continue;
            replace(wings[0], d, b);
            replace(wings[1], c, a);
          }
      }

      void
      relax_vertices()
      {
        for (unsigned int v = 0; v < fans.size(); ++v)
          {
            const List seam = seam_neighbors_of(v);
            if (fans[v].empty() || (!seam.empty() && seam.size() != 2))
              continue;

            // Springs of these stiffnesses rest where each edge has its size.
            Point<3> goal;
            double   total = 0;
            for (const unsigned int other :
                 seam.empty() ? neighbors_of(v) : seam)
              {
                const double weight =
                  (seam.empty() ? relative_length(v, other) : 1) /
                  (wanted[v] + wanted[other]);
                goal += weight * skin.points[other];
                total += weight;
              }
            constexpr double share = 0.7;
            Tensor<1, 3>     shift = share * (goal / total - skin.points[v]),
                         normal;
            for (const unsigned int t : fans[v])
              normal += skin.triangles[t].normal;
            if (seam.empty())
              shift -= shift * normal / normal.norm_square() * normal;

            const double   before = alignment_of(fans[v]);
            const Point<3> place =
              std::exchange(skin.points[v],
                            onto(patches_of(fans[v]), skin.points[v] + shift));
            if (!is_acceptable(alignment_of(fans[v]), before))
              skin.points[v] = place;
          }
      }

      Skin
      compacted() const
      {
        Skin result{{}, {}, skin.patches, skin.has_both_sides};
        std::vector<unsigned int> new_index(fans.size());
        for (unsigned int v = 0; v < fans.size(); ++v)
          if (!fans[v].empty())
            {
              new_index[v] = result.points.size();
              result.points.push_back(skin.points[v]);
            }
        for (unsigned int t = 0; t < is_alive.size(); ++t)
          if (is_alive[t])
            for (unsigned int &v :
                 result.triangles.emplace_back(skin.triangles[t]).vertices)
              v = new_index[v];
        return result;
      }

      Skin                       skin;
      const GradedSizes<3>      &field;
      std::vector<Projection<3>> projections;

      /** For each vertex: its triangles, and the size there. */
      std::vector<List>   fans;
      std::vector<double> wanted;

      std::vector<bool> is_alive;
    };
  } // namespace

  Skin
  with_even_triangles(Skin skin, const GradedSizes<3> &sizes)
  {
    return TriangleEditor(std::move(skin), sizes).run();
  }
} // namespace comoving
