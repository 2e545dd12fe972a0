#include <comoving/geometry/shapes/curve.h>
#include <comoving/geometry/shapes/zero_set/sign_tree.h>

#include <utility>

namespace comoving::zero_set
{
  namespace
  {
    /**
     * Enough for several hundred bubbles, and used up in a few tenths of a
     * second where nothing can be decided.
     */
    constexpr unsigned int max_square_divisions = 40000;

    /** Chords of such an arc are close enough to it to find it from them. */
    constexpr double max_turn_of_arc = degrees(60);

    bool
    has_one_direction(const std::array<Interval, 2> &gradient)
    {
      const Box<2> box(Point<2>(gradient[0].lower, gradient[1].lower),
                       Point<2>(gradient[0].upper, gradient[1].upper));
      const double size = std::max(intervals::magnitude(gradient[0]),
                                   intervals::magnitude(gradient[1]));
      if (!std::isfinite(size) ||
          (intervals::distance_from_zero(gradient[0]) == 0 &&
           intervals::distance_from_zero(gradient[1]) == 0))
        return false;

      double least = 0, most = 0;
      for (const double x : {box.lower[0], box.upper[0]})
        for (const double y : {box.lower[1], box.upper[1]})
          {
            const double turn =
              turn_between(box.middle() / size, Point<2>(x, y) / size);
            least = std::min(least, turn);
            most  = std::max(most, turn);
          }
      return most - least < max_turn_of_arc;
    }
  } // namespace

  SignTree::SignTree(const Field<2> &f, const Box<2> &frame)
    : horizon{frame.middle(), frame.diagonal()}
    , f(f)
    , origin(frame.lower)
    , spacing((frame.upper - frame.lower) / (n_frame_nodes - 1))
  {
    // With a power of two, the frame's grid is a level of the tree.
    const double half = std::exp2(std::ceil(std::log2(
      Horizon<2>::reach * horizon.size / std::min(spacing[0], spacing[1]))));
    grow_from({{-half, -half}, 2 * half});
    separate_arcs();
  }

  Point<2>
  SignTree::point(const Node &node) const
  {
    return origin + Point<2>(node.second * spacing[0], node.first * spacing[1]);
  }

  Box<2>
  SignTree::box_of(const Cell &cell) const
  {
    const auto [row, column] = cell.corner;
    return {point(cell.corner), point({row + cell.width, column + cell.width})};
  }

  bool
  SignTree::is_in_frame(const Cell &cell) const
  {
    const auto [row, column] = cell.corner;
    return std::min(row, column) + cell.width > 0 &&
           std::max(row, column) < n_frame_nodes - 1;
  }

  bool
  SignTree::afford_division(Cell &cell)
  {
    constexpr double round_off = 1e-15; // Rows and columns must stay exact.
    const Box<2>     box       = box_of(cell);
    if (box.diagonal() < horizon.finest(box.lower) ||
        cell.width <
          round_off * std::hypot(cell.corner.first, cell.corner.second))
      cell.verdict = Verdict::tiny;
    else if (++n_divisions[is_in_frame(cell)] > max_square_divisions)
      cell.verdict = cell.width > 1 ? Verdict::coarse : Verdict::fine;
    return cell.verdict == Verdict::certain;
  }

  void
  SignTree::grow_from(const Cell &root)
  {
    // The largest first, so that giving up leaves only small cells open.
    LargestFirst<Cell> tasks;
    BoxSurvey<2>       survey(f);
    for (tasks.emplace(0, root); !tasks.empty();)
      {
        Cell cell = tasks.top().second;
        tasks.pop();
        const bool is_above_grid = cell.width > 1 && is_in_frame(cell);
        if (survey.side_of(box_of(cell)) != BoxSurvey<2>::Side::unknown ||
            (!is_above_grid &&
             (has_one_direction(survey.gradient) || !afford_division(cell))))
          add_leaf(cell);
        else
          for (const Cell &child : cell.children())
            tasks.emplace(horizon.apparent_size(box_of(child)), child);
      }
  }

  void
  SignTree::separate_arcs()
  {
    for (std::size_t n_before = 0; n_before != leaves.size();)
      {
        n_before = leaves.size();
        for (Cell cell : std::exchange(leaves, {}))
          if (cell.verdict == Verdict::certain &&
              cuts_around(cell).size() > 2 && afford_division(cell))
            for (const Cell &child : cell.children())
              add_leaf(child);
          else
            leaves.push_back(cell);
      }
  }

  void
  SignTree::add_leaf(const Cell &cell)
  {
    leaves.push_back(cell);
    for (const Node &node : cell.corners())
      if (const auto [entry, is_new] = is_inside.try_emplace(node); is_new)
        entry->second = f(point(node)) < 0;
  }

  std::vector<SignTree::Tracer::Cut>
  SignTree::cuts_around(const Cell &cell) const
  {
    // Smaller neighbours have nodes along the sides.
    std::vector<Node> ring;
    const auto        follow =
      [&](const auto &self, const Node &a, const Node &b) -> void {
      const Node middle((a.first + b.first) / 2, (a.second + b.second) / 2);
      if (middle == a || middle == b || is_inside.count(middle) == 0)
        return ring.push_back(a);
      self(self, a, middle);
      self(self, middle, b);
    };
    const std::array<Node, 4> corners = cell.corners();
    for (unsigned int k = 0; k < 4; ++k)
      follow(follow, corners[k], corners[(k + 1) % 4]);
    return Tracer::cuts_around(
      ring, [&](const Node &node) { return is_inside.at(node); });
  }

  std::vector<SignTree::Chain>
  SignTree::chains() const
  {
    Tracer tracer;
    for (std::size_t i = 0; i < leaves.size(); ++i)
      tracer.add(i, cuts_around(leaves[i]));

    std::vector<Chain> result;
    for (const auto &[cuts, cells, is_closed] : tracer.take_chains())
      {
        result.push_back({{}, is_closed});
        for (std::size_t i = 0; i < cuts.size(); ++i)
          result.back().cuts.push_back({point(cuts[i].first),
                                        point(cuts[i].second),
                                        leaves[cells[i]].verdict});
      }
    return result;
  }

  std::vector<Box<2>>
  SignTree::undecided_cells(const double least_diagonal) const
  {
    std::vector<Box<2>> boxes;
    for (const Cell &cell : leaves)
      if (const Box<2> box = box_of(cell);
          cell.verdict != Verdict::certain && box.diagonal() > least_diagonal)
        boxes.push_back(box);
    return boxes;
  }
} // namespace comoving::zero_set
