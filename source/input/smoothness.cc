#include <comoving/input/smoothness.h>

#include <deal.II/base/exceptions.h>

namespace comoving
{
  namespace
  {
    using GraphOperation = FormulaGraph::Operation;
    using FunctionKind   = intervals::Function::Kind;

    /**
     * Stands for the height of an entire function that overflows. Unlike a
     * pole, which may be removable, that must not be taken for unknown.
     */
    constexpr double overflowing_height = 1e100;

    /**
     * The bounds of a travelling feature shift a little, and those of a pulse
     * by at least half their width. This fraction tells them apart.
     */
    constexpr double least_shift_of_pulse = 0.25;

    /**
     * A level whose growth is at most this many times that of a linear one
     * has at most about half a wave in the box, so a few samples describe it.
     */
    constexpr double most_growth_of_level = 4;

    /** The change of a function of slope 1 with a pole at that distance. */
    double
    change_near_pole(const double change, const double distance)
    {
      if (change == 0)
        return 0;
      return change < distance ? change / (1 - change / distance) :
                                 intervals::infinity;
    }

    double
    change_of_product(const double size_a,
                      const double change_a,
                      const double size_b,
                      const double change_b)
    {
      return intervals::times(size_a + change_a, change_b) +
             intervals::times(size_b, change_a);
    }

    double
    change_of_power(const Interval &base,
                    const double    base_change,
                    const Interval &exponent,
                    const double    exponent_change,
                    const Interval &result)
    {
      using namespace intervals;
      const double n    = exponent.lower;
      const double size = magnitude(base);
      if (width(exponent) == 0 && n >= 0 && n == std::round(n))
        return n == 2 ?
                 change_of_product(size, base_change, size, base_change) :
                 std::pow(size + base_change, n) - std::pow(size, n);

      // As exp(exponent * log(base)).
      const double least = distance_from_zero(base);
      const double logarithm =
        std::max(std::abs(std::log(least)), std::abs(std::log(size)));
      if (base_change > 0 && base_change >= least)
        return infinity;
      return times(magnitude(result),
                   std::expm1(change_of_product(
                     magnitude(exponent),
                     exponent_change,
                     logarithm,
                     base_change > 0 ? -std::log1p(-base_change / least) : 0)));
    }
  } // namespace

  Smoothness::Smoothness(const Expression &expression)
    : graph(expression.graph())
    , parts(graph.nodes.size())
  {}

  Smoothness::Estimate
  Smoothness::on_box(const Interval *box, const Resolution &new_resolution)
  {
    resolution    = new_resolution;
    follows_a_cut = false;
    running_variable.reset();
    graph.enclose(box, ranges);
    return judge_all();
  }

  std::optional<std::pair<Smoothness::Cut, Smoothness::Estimate>>
  Smoothness::beside_cut()
  {
    Assert(!ranges.empty() && !running_variable, ExcNotInitialized());
    follows_a_cut           = true;
    const Estimate estimate = judge_all();
    if (parts[graph.root].n_cuts != 1)
      return {};
    return std::pair(parts[graph.root].cut, estimate);
  }

  double
  Smoothness::roughness_along(const unsigned int           variable,
                              const std::vector<Interval> &box,
                              const Resolution            &new_resolution)
  {
    AssertIndexRange(variable, box.size());
    resolution       = new_resolution;
    follows_a_cut    = false;
    running_variable = variable;
    graph.enclose(box.data(), ranges);

    std::vector<Interval> end = box;
    end[variable]             = {box[variable].lower, box[variable].lower};
    graph.enclose(end.data(), end_ranges[0]);
    end[variable] = {box[variable].upper, box[variable].upper};
    graph.enclose(end.data(), end_ranges[1]);
    return judge_all().rough;
  }

  Smoothness::Estimate
  Smoothness::judge_all()
  {
    for (unsigned int i = 0; i <= graph.root; ++i)
      parts[i] = intervals::width(ranges[i]) > 0 ? judge(i) : Part();
    return {parts[graph.root].growth * resolution.damping,
            parts[graph.root].rough};
  }

  Smoothness::Part
  Smoothness::judge(const unsigned int index) const
  {
    const FormulaGraph::Node &node  = graph.nodes[index];
    const double              width = intervals::width(ranges[index]);
    const auto &[a, b, c]           = node.operands;
    switch (node.operation)
      {
        case GraphOperation::variable:
          if (running_variable && *running_variable != node.number)
            return {};
          return {resolution.reach * width / 2};

        case GraphOperation::choose:
          {
            if (intervals::width(ranges[a]) == 0)
              return parts[ranges[a].lower > 0 ? b : c];
            Part part = {std::max(parts[b].growth, parts[c].growth),
                         std::max({parts[b].rough,
                                   parts[c].rough,
                                   intervals::times(parts[a].rough, width)})};
            for (const unsigned int operand : node.operands)
              merge_cuts(part, parts[operand]);
            return part;
          }

        case GraphOperation::minimum:
        case GraphOperation::maximum:
          if (ranges[c].lower >= 0 || ranges[c].upper <= 0)
            return parts[(ranges[c].lower >= 0) ==
                             (node.operation == GraphOperation::maximum) ?
                           a :
                           b];
          break;

        default:
          break;
      }
    if (const std::optional<Cut> cut = switch_of(index))
      return judge_switch(index, *cut);

    const Part second = node.n_operands > 1 ? parts[b] : Part();
    Part       part   = {change_of(index, parts[a].growth, second.growth),
                         inherited_roughness(index)};
    if (!(part.growth * resolution.damping < width))
      part = {0, std::max(part.rough, own_roughness(index))};
    merge_cuts(part, parts[a]);
    merge_cuts(part, second);
    return part;
  }

  std::optional<Smoothness::Cut>
  Smoothness::switch_of(const unsigned int index) const
  {
    const FormulaGraph::Node &node = graph.nodes[index];
    const auto &[a, b, c]          = node.operands;
    switch (node.operation)
      {
        case GraphOperation::minimum:
        case GraphOperation::maximum:
          return Cut{c, 0};

        case GraphOperation::angle:
          if (ranges[b].upper < 0 &&
              intervals::distance_from_zero(ranges[a]) == 0)
            return Cut{a, 0};
          return {};

        case GraphOperation::remainder:
          {
            const double first = std::trunc(ranges[c].lower);
            const double last  = std::trunc(ranges[c].upper);
            // The quotient may round to the other side of a jump than fmod.
            if (first == last && intervals::width(ranges[index]) <
                                   intervals::magnitude(ranges[b]))
              return {};
            return Cut{c,
                       last - first == 1 ? (last > 0 ? last : first) :
                                           intervals::not_a_number};
          }

        case GraphOperation::function:
          if (node.function->kind == FunctionKind::step ||
              (node.function->kind == FunctionKind::kink &&
               ranges[a].lower < 0 && ranges[a].upper > 0))
            return Cut{a, node.function->flaw(ranges[a])};
          return {};

        default:
          return {};
      }
  }

  Smoothness::Part
  Smoothness::judge_switch(const unsigned int index, const Cut &cut) const
  {
    const FormulaGraph::Node &node        = graph.nodes[index];
    const Part               &level       = parts[cut.node];
    const double              level_width = intervals::width(ranges[cut.node]);
    const double              width       = intervals::width(ranges[index]);

    // What is rough in the level moves the cut through a part of the box.
    Part part;
    if (level.rough > 0)
      part.rough = intervals::times(
        width, level.rough < level_width ? level.rough / level_width : 1);

    if (!node.function || node.function->kind != FunctionKind::step)
      {
        const Part &first  = parts[node.operands[0]];
        const Part &second = parts[node.operands[node.n_operands > 1 ? 1 : 0]];
        part.growth        = change_of(index, first.growth, second.growth);
        part.rough         = std::max(part.rough, inherited_roughness(index));
      }

    const bool is_smooth_cut =
      !std::isnan(cut.value) && level.n_cuts == 0 &&
      std::isfinite(part.growth) &&
      level.growth <= most_growth_of_level * resolution.reach * level_width / 2;
    part.n_cuts = is_smooth_cut ? 1 : 2;
    part.cut    = cut;
    if (!follows_a_cut || !is_smooth_cut)
      if (const double own = own_roughness(index); own > 0)
        part = {0, own, part.n_cuts, cut};
    return part;
  }

  double
  Smoothness::change_of(const unsigned int index,
                        const double       first,
                        const double       second) const
  {
    using namespace intervals;
    if (first == 0 && second == 0)
      return 0;

    const FormulaGraph::Node &node = graph.nodes[index];
    const Interval           &a    = ranges[node.operands[0]];
    const Interval           &b    = ranges[node.operands[1]];
    switch (node.operation)
      {
        case GraphOperation::multiply:
          return change_of_product(magnitude(a), first, magnitude(b), second);
        case GraphOperation::divide:
          {
            const double least = distance_from_zero(b);
            return change_of_product(
              magnitude(a),
              first,
              1 / least,
              times(change_near_pole(second, least), 1 / (least * least)));
          }
        case GraphOperation::power:
          return change_of_power(a, first, b, second, ranges[index]);
        case GraphOperation::angle:
          {
            const double radius =
              std::hypot(distance_from_zero(a), distance_from_zero(b));
            return change_near_pole(std::hypot(first, second), radius) / radius;
          }
        case GraphOperation::remainder:
          return first + times(magnitude(ranges[node.operands[2]]), second);
        case GraphOperation::function:
          {
            if (node.function->kind == FunctionKind::kink)
              return first;
            const double slope = width(ranges[index]) / width(a);
            if (node.function->kind == FunctionKind::singular)
              return slope * change_near_pole(first, node.function->flaw(a));
            return slope * first +
                   magnitude(ranges[index]) * (std::expm1(first) - first);
          }
        default:
          return first + second;
      }
  }

  double
  Smoothness::inherited_roughness(const unsigned int index) const
  {
    const FormulaGraph::Node &node = graph.nodes[index];
    const auto &[a, b, c]          = node.operands;
    const double second            = node.n_operands > 1 ? parts[b].rough : 0;
    const double change            = change_of(index, parts[a].rough, second);
    const double width             = intervals::width(ranges[index]);
    if (std::isfinite(change))
      return std::min(change, width);

    // Near a singularity there is no slope but the mean one.
    const double fraction =
      intervals::times(parts[a].rough, 1 / intervals::width(ranges[a])) +
      intervals::times(second, 1 / intervals::width(ranges[b]));
    return std::isinf(parts[a].rough + second) || fraction > 1 ?
             width :
             intervals::times(width, fraction);
  }

  double
  Smoothness::own_roughness(const unsigned int index) const
  {
    const Interval &range = ranges[index];
    const double    width = intervals::width(range);
    if (running_variable)
      {
        const auto has_shifted = [&](const std::vector<Interval> &end) {
          return std::fmax(end[index].lower - range.lower,
                           range.upper - end[index].upper) >=
                 least_shift_of_pulse * width;
        };
        if (!has_shifted(end_ranges[0]) && !has_shifted(end_ranges[1]))
          return 0;
      }
    const intervals::Function *function = graph.nodes[index].function;
    return function && function->kind == FunctionKind::entire ?
             std::min(width, overflowing_height) :
             width;
  }

  void
  Smoothness::merge_cuts(Part &part, const Part &other)
  {
    if (part.n_cuts == 0)
      {
        part.n_cuts = other.n_cuts;
        part.cut    = other.cut;
      }
    else if (other.n_cuts > 1 ||
             (other.n_cuts == 1 && (other.cut.node != part.cut.node ||
                                    other.cut.value != part.cut.value)))
      part.n_cuts = 2;
  }
} // namespace comoving
