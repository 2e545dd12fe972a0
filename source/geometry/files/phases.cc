#include <comoving/base/format.h>
#include <comoving/geometry/files/phases.h>
#include <comoving/numerics/connected.h>

#ifdef COMOVING_WITH_GMSH

#  include <map>

namespace comoving
{
  namespace
  {
    /** Which cells share a face, and which faces are to be cut. */
    template <int dim>
    struct CellFaces
    {
      CellFaces(const SplitMesh<dim> &split, const std::set<NodeSet> &sides)
        : mesh(split.mesh)
      {
        std::map<NodeSet, BoundaryFace> unmatched;
        for (unsigned int i = 0; i < 2 * dim * mesh.cells.size(); ++i)
          {
            const BoundaryFace face{i / (2 * dim), i % (2 * dim), {}};
            const auto         vertices = mesh.face_vertices(face);
            const auto [other, is_new]  = unmatched.try_emplace(
              node_set(vertices.begin(), vertices.end()), face);
            if (is_new)
              continue;
            const bool is_cut = sides.count(split.side_in_file(face)) > 0;
            if (is_cut)
              cut.emplace_back(face, other->second.cell);
            else
              joined.push_back({{face.cell, other->second.cell}});
            unmatched.erase(other);
          }
        for (const auto &entry : unmatched)
          outer.push_back(entry.second);
      }

      /** The phase of each cell, but for a swap in each connected piece. */
      std::vector<unsigned int>
      colours() const
      {
        // Cell c with the one colour is item 2c, and with the other 2c + 1.
        boost::disjoint_sets_with_storage<> sets(2 * mesh.cells.size());
        for (const unsigned int colour : {0, 1})
          {
            for (const auto &[a, b] : joined)
              sets.union_set(2 * a + colour, 2 * b + colour);
            for (const auto &[face, b] : cut)
              sets.union_set(2 * face.cell + colour, 2 * b + 1 - colour);
          }
        std::vector<unsigned int> result;
        for (std::size_t c = 0; c < mesh.cells.size(); ++c)
          result.push_back(sets.find_set(2 * c) < sets.find_set(2 * c + 1) ? 1 :
                                                                             0);
        return result;
      }

      const StraightMesh<dim>                           &mesh;
      std::vector<std::array<unsigned int, 2>>           joined;
      std::vector<std::pair<BoundaryFace, unsigned int>> cut;
      std::vector<BoundaryFace>                          outer;
    };

    /** What each colour has of the wall around a connected piece of mesh. */
    template <int dim>
    struct WallShares
    {
      unsigned int
      enclosed_colour() const
      {
        constexpr double round_off = 1e-6;
        if (std::abs(measures[0] - measures[1]) > round_off * measures[0])
          return measures[0] < measures[1] ? 0 : 1;
        return heights[0] < heights[1] ? 0 : 1;
      }

      double     measures[2] = {}, heights[2] = {};
      Point<dim> places[2];
    };

    template <int dim>
    std::map<unsigned int, WallShares<dim>>
    wall_shares(const StraightMesh<dim>         &mesh,
                std::vector<BoundaryFace>        wall,
                const std::vector<unsigned int> &pieces,
                const std::vector<unsigned int> &colours,
                const bool                       has_axis)
    {
      const auto ends_of = [&](const BoundaryFace &face) {
        const auto vertices = mesh.face_vertices(face);
        return std::pair(mesh.vertices[vertices.front()],
                         mesh.vertices[vertices.back()]);
      };
      const auto reach_of = [&](const BoundaryFace &face) {
        return std::max(ends_of(face).first[0], ends_of(face).second[0]);
      };
      std::sort(wall.begin(), wall.end(), [&](const auto &a, const auto &b) {
        return reach_of(a) > reach_of(b);
      });
      while (has_axis && reach_of(wall.back()) == 0)
        wall.pop_back();

      // The first face of a piece is on its outer wall, and not around a hole.
      const std::vector<unsigned int> walls = label_connected(
        wall.size(), mesh.vertices.size(), [&](const unsigned int f) {
          return mesh.face_vertices(wall[f]);
        });
      std::map<unsigned int, unsigned int>    outermost;
      std::map<unsigned int, WallShares<dim>> shares;
      for (unsigned int f = 0; f < wall.size(); ++f)
        if (const unsigned int cell = wall[f].cell;
            outermost.try_emplace(pieces[cell], walls[f]).first->second ==
            walls[f])
          {
            const auto [a, b]        = ends_of(wall[f]);
            const double     measure = std::pow(a.distance(b), dim - 1);
            WallShares<dim> &own     = shares[pieces[cell]];
            own.measures[colours[cell]] += measure;
            own.places[colours[cell]] = (a + b) / 2;
            for (int d = 0; d < dim; ++d)
              own.heights[colours[cell]] += measure * (a[d] + b[d]);
          }
      return shares;
    }

    template <int dim>
    void
    copy_shared_vertices(SplitMesh<dim>                  &split,
                         const std::vector<unsigned int> &phases)
    {
      CurvedMesh<dim>  &mesh = split.mesh;
      std::vector<bool> is_in_first(mesh.vertices.size());
      for (std::size_t c = 0; c < phases.size(); ++c)
        for (const unsigned int v : mesh.cells[c])
          is_in_first[v] = is_in_first[v] || phases[c] == 0;

      std::map<unsigned int, unsigned int> copies;
      for (std::size_t c = 0; c < phases.size(); ++c)
        for (unsigned int &v : mesh.cells[c])
          if (phases[c] > 0 && is_in_first[v])
            {
              const auto [copy, is_new] =
                copies.try_emplace(v, mesh.vertices.size());
              if (is_new)
                {
                  mesh.vertices.push_back(Point<dim>(mesh.vertices[v]));
                  split.parents.push_back(NodeSet(split.parents[v]));
                }
              v = copy->second;
            }
    }
  } // namespace

  template <int dim>
  FilePhases
  cut_into_phases(SplitMesh<dim>          &split,
                  const std::set<NodeSet> &sides,
                  const Section           &geometry)
  {
    const Section          moving = geometry.subsection("Moving boundary");
    const CurvedMesh<dim> &mesh   = split.mesh;
    const CellFaces<dim>   faces(split, sides);
    if (faces.cut.empty())
      throw moving.error(
        "Groups",
        "with Both sides, they must be faces inside the mesh, but none is. "
        "Mesh both phases, and join them (in Gmsh: Coherence).");

    FilePhases result{{}, faces.colours(), {}};
    for (const auto &[face, other] : faces.cut)
      {
        if (result.of_cells[face.cell] == result.of_cells[other])
          throw moving.error(
            "Groups",
            "the faces at " +
              brief(mesh.vertices[mesh.face_vertices(face)[0]]) +
              " do not part two phases. They must be closed or end on the "
              "fixed boundary, and must not branch.");
        result.front.insert(split.side_in_file(face));
      }

    const std::vector<unsigned int> pieces = label_connected(
      mesh.cells.size(), mesh.vertices.size(), [&](const unsigned int cell) {
        return mesh.cells[cell];
      });
    const auto        shares = wall_shares(mesh,
                                    faces.outer,
                                    pieces,
                                    result.of_cells,
                                    geometry.flag("Axisymmetric"));
    const std::string side   = moving.text("Domain side");
    for (std::size_t c = 0; c < pieces.size(); ++c)
      result.of_cells[c] ^=
        shares.at(pieces[c]).enclosed_colour() ^ (side == "outside" ? 1U : 0U);

    constexpr double clear_ratio = 0.25;
    for (const auto &[piece, own] : shares)
      if (const unsigned int first = own.enclosed_colour();
          side == "auto" &&
          own.measures[first] > clear_ratio * own.measures[1 - first])
        result.doubt = moving.origin("Domain side") +
                       ": Both phases touch much of the fixed boundary. The "
                       "first is taken to be the one at " +
                       brief(own.places[first]) +
                       ". Set inside to confirm that, or outside to swap them.";

    copy_shared_vertices(split, result.of_cells);
    return result;
  }

  template FilePhases
  cut_into_phases(SplitMesh<2> &, const std::set<NodeSet> &, const Section &);
  template FilePhases
  cut_into_phases(SplitMesh<3> &, const std::set<NodeSet> &, const Section &);
} // namespace comoving

#endif
