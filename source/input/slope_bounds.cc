#include <comoving/input/slope_bounds.h>

#include <deal.II/base/exceptions.h>
#include <deal.II/base/numbers.h>

#include <map>

namespace comoving
{
  namespace slope_rules
  {
    namespace
    {
      using namespace intervals;
      using Operation = FormulaGraph::Operation;

      constexpr Interval zero = {0, 0}, one = {1, 1};
      constexpr Interval unknown = {-infinity, infinity};

      bool
      has_zero(const Interval &a)
      {
        return distance_from_zero(a) == 0;
      }

      Interval
      scaled(const double factor, const Interval &a)
      {
        return product({factor, factor}, a);
      }

      Interval
      raised(const Interval &a, const double exponent)
      {
        return power(a, {exponent, exponent});
      }

      /** Of offset + factor * a^2. */
      Interval
      parabola(const double offset, const double factor, const Interval &a)
      {
        return sum({offset, offset}, scaled(factor, raised(a, 2)));
      }

      Interval
      call(const std::string_view name, const Interval &a)
      {
        return intervals::Function::named(name).range(a);
      }

      Interval
      side_of(const Interval &a)
      {
        return {a.lower >= 0 ? 1. : -1.,
                a.upper > 0 || a.lower >= 0 ? 1. : -1.};
      }

      Interval
      ramp(const Interval &a, const Interval &result)
      {
        if (width(result) == 0)
          return zero;
        return std::isinf(width(a)) ? unknown :
                                      scaled(width(result) / width(a), one);
      }

      Interval
      bell(const Interval &a)
      {
        return scaled(2 / std::sqrt(numbers::PI),
                      call("exp", parabola(0, -1, a)));
      }

      auto
      derivative_of(const intervals::Function &function)
      {
        using In   = const Interval &;
        using Rule = Interval (*)(In, In);
        static const std::map<std::string_view, Rule> rules = {
          {"sin", [](In a, In) { return call("cos", a); }},
          {"cos", [](In a, In) { return scaled(-1, call("sin", a)); }},
          {"exp", [](In, In result) { return result; }},
          {"sinh", [](In a, In) { return call("cosh", a); }},
          {"cosh", [](In a, In) { return call("sinh", a); }},
          {"asin", [](In a, In) { return raised(parabola(1, -1, a), -0.5); }},
          {"acos",
           [](In a, In) {
             return scaled(-1, raised(parabola(1, -1, a), -0.5));
           }},
          {"atanh", [](In a, In) { return raised(parabola(1, -1, a), -1); }},
          {"acosh", [](In a, In) { return raised(parabola(-1, 1, a), -0.5); }},
          {"atan", [](In a, In) { return raised(parabola(1, 1, a), -1); }},
          {"asinh", [](In a, In) { return raised(parabola(1, 1, a), -0.5); }},
          {"tanh", [](In a, In) { return raised(call("cosh", a), -2); }},
          {"erf", [](In a, In) { return bell(a); }},
          {"erfc", [](In a, In) { return scaled(-1, bell(a)); }},
          {"log", [](In a, In) { return quotient(one, a); }},
          {"ln", [](In a, In) { return quotient(one, a); }},
          {"log2",
           [](In a, In) { return quotient(one, scaled(numbers::LN2, a)); }},
          {"log10",
           [](In a, In) { return quotient(one, scaled(numbers::LN10, a)); }},
          {"sqrt", [](In, In root) { return quotient(one, scaled(2, root)); }},
          {"cbrt",
           [](In, In root) { return quotient(one, parabola(0, 3, root)); }},
          {"abs", [](In a, In) { return side_of(a); }},
          {"negative", [](In a, In step) { return scaled(-1, ramp(a, step)); }},
          {"nonzero",
           [](In a, In step) { return product(side_of(a), ramp(a, step)); }}};

        if (const auto rule = rules.find(function.name); rule != rules.end())
          return rule->second;
        AssertThrow(function.kind == intervals::Function::Kind::step,
                    ExcNotImplemented());
        return &ramp;
      }

      bool
      meets_cut(const Interval &y, const Interval &x)
      {
        return x.upper < 0 && has_zero(y);
      }
    } // namespace
  }   // namespace slope_rules

  SlopeBounds::SlopeBounds(const Expression &expression)
    : graph(expression.graph())
    , slopes(graph.nodes.size())
  {
    for (const FormulaGraph::Node &node : graph.nodes)
      derivatives.push_back(
        node.function ? slope_rules::derivative_of(*node.function) : nullptr);
  }

  Interval
  SlopeBounds::on_box(const Interval *box)
  {
    cut.reset();
    has_jump = false;
    enclose(box, numbers::PI, sheets[0]);
    if (!cut)
      return sheets[0].ranges[graph.root];
    enclose(box, -numbers::PI, sheets[1]);
    return intervals::hull(sheets[0].ranges[graph.root],
                           sheets[1].ranges[graph.root]);
  }

  void
  SlopeBounds::enclose(const Interval *box,
                       const double    angle_of_cut,
                       Sheet          &sheet)
  {
    using namespace slope_rules;
    std::vector<Interval> &ranges = sheet.ranges;
    ranges.resize(graph.nodes.size());
    sheet.links.clear();
    for (unsigned int i = 0; i <= graph.root; ++i)
      {
        const FormulaGraph::Node &node = graph.nodes[i];
        const auto &[a, b, c]          = node.operands;
        if (node.operation == Operation::constant)
          ranges[i] = {node.number, node.number};
        else if (node.operation == Operation::variable)
          ranges[i] = box[static_cast<unsigned int>(node.number)];
        else if (node.operation == Operation::angle && cut.value_or(a) == a &&
                 meets_cut(ranges[a], ranges[b]))
          {
            cut = a;
            ranges[i] =
              sum({angle_of_cut, angle_of_cut},
                  angle(scaled(-1, ranges[a]), scaled(-1, ranges[b])));
          }
        else
          ranges[i] =
            FormulaGraph::apply(node, {{ranges[a], ranges[b], ranges[c]}});
      }
  }

  std::array<Interval, 3>
  SlopeBounds::partials_of(const unsigned int           index,
                           const std::vector<Interval> &ranges)
  {
    using namespace slope_rules;
    const FormulaGraph::Node &node   = graph.nodes[index];
    const Interval           &result = ranges[index];
    const Interval &a = ranges[node.operands[0]], &b = ranges[node.operands[1]],
                   &c = ranges[node.operands[2]];
    switch (node.operation)
      {
        case Operation::add:
          return {{one, one}};
        case Operation::subtract:
          return {{one, {-1, -1}}};
        case Operation::multiply:
          return {{b, a}};
        case Operation::divide:
          if (has_zero(b))
            break;
          return {{quotient(one, b), quotient(scaled(-1, result), b)}};
        case Operation::power:
          if (b.lower < 0 && has_zero(a))
            break;
          if (width(b) == 0)
            return {{scaled(b.lower, raised(a, b.lower - 1))}};
          if (a.lower <= 0)
            break;
          return {
            {product(b, quotient(result, a)), product(result, call("log", a))}};
        case Operation::angle:
          {
            if (b.lower <= 0 && has_zero(a) &&
                !(cut == node.operands[0] && meets_cut(a, b)))
              break;
            const Interval square = sum(raised(a, 2), raised(b, 2));
            return {{quotient(b, square), quotient(scaled(-1, a), square)}};
          }
        case Operation::remainder:
          if (const double turns = std::trunc(c.lower);
              turns == std::trunc(c.upper))
            return {{one, {-turns, -turns}}};
          break;
        case Operation::minimum:
        case Operation::maximum:
          {
            const bool is_minimum = node.operation == Operation::minimum;
            if (c.lower > 0 || c.upper < 0)
              return (c.upper < 0) == is_minimum ?
                       std::array<Interval, 3>{{one, zero}} :
                       std::array<Interval, 3>{{zero, one}};
            return {{one, one}};
          }
        case Operation::choose:
          if (width(a) == 0)
            return {{zero, a.lower > 0 ? one : zero, a.lower > 0 ? zero : one}};
          return {{sum(b, scaled(-1, c)), one, one}};
        case Operation::function:
          has_jump |= node.function->kind == intervals::Function::Kind::step &&
                      width(result) > 0;
          return {{derivatives[index](a, result)}};
        default:
          return {};
      }

    // A pole, or a jump of no known direction.
    has_jump = true;
    return {{unknown, unknown}};
  }

  void
  SlopeBounds::differentiate(Sheet &sheet)
  {
    if (!sheet.links.empty())
      return;

    Assert(sheet.ranges.size() == graph.nodes.size(),
           ExcMessage("Call on_box() first."));

    // Of the many terms of a minimum, only one or two matter in a small box.
    std::vector<bool> matters(graph.root + 1, false);
    matters[graph.root] = true;
    for (unsigned int i = graph.root + 1; i-- > 0;)
      if (matters[i])
        {
          std::array<Interval, 3> partials = partials_of(i, sheet.ranges);
          for (unsigned int k = 0; k < graph.nodes[i].n_operands; ++k)
            {
              if (!(partials[k].lower <= partials[k].upper))
                partials[k] = slope_rules::unknown;
              if (intervals::magnitude(partials[k]) > 0)
                matters[graph.nodes[i].operands[k]] = true;
            }
          sheet.links.push_back({i, partials});
        }
  }

  Interval
  SlopeBounds::slope(const Interval *direction)
  {
    using namespace slope_rules;
    Interval result = intervals::empty;
    for (unsigned int s = 0; s < (cut ? 2 : 1); ++s)
      {
        differentiate(sheets[s]);
        for (auto link = sheets[s].links.rbegin();
             link != sheets[s].links.rend();
             ++link)
          {
            const FormulaGraph::Node &node = graph.nodes[link->node];
            const bool picks_one = node.operation == Operation::minimum ||
                                   node.operation == Operation::maximum ||
                                   node.operation == Operation::choose;

            Interval added = zero, picked = intervals::empty;
            if (node.operation == Operation::variable)
              added = direction[static_cast<unsigned int>(node.number)];
            for (unsigned int k = 0; k < node.n_operands; ++k)
              if (magnitude(link->partials[k]) > 0)
                {
                  const Interval &inner = slopes[node.operands[k]];
                  if (picks_one &&
                      (k > 0 || node.operation != Operation::choose))
                    picked = hull(picked, inner);
                  else
                    added = sum(added, product(link->partials[k], inner));
                }
            slopes[link->node] = picks_one ? sum(added, picked) : added;
          }
        result = hull(result, slopes[graph.root]);
      }
    return result;
  }

  bool
  SlopeBounds::may_jump()
  {
    differentiate(sheets[0]);
    return has_jump || cut.has_value();
  }
} // namespace comoving
