#include <comoving/input/formula_graph.h>

#include <deal.II/base/exceptions.h>

namespace comoving
{
  Interval
  FormulaGraph::apply(const Node &node, const std::array<Interval, 3> &operands)
  {
    const auto &[a, b, c] = operands;
    if (intervals::is_empty(a))
      return a;
    if (node.operation == Operation::function)
      return node.function->range(a);
    if (node.operation == Operation::choose)
      return a.lower > 0 ? b : (a.upper > 0 ? intervals::hull(b, c) : c);
    if (intervals::is_empty(b))
      return b;

    switch (node.operation)
      {
        case Operation::add:
          return intervals::sum(a, b);
        case Operation::subtract:
          return intervals::sum(a, {-b.upper, -b.lower});
        case Operation::multiply:
          return intervals::product(a, b);
        case Operation::divide:
          return intervals::quotient(a, b);
        case Operation::power:
          return intervals::power(a, b);
        case Operation::angle:
          return intervals::angle(a, b);
        case Operation::remainder:
          return intervals::remainder(a, b);
        case Operation::minimum:
          return {std::min(a.lower, b.lower), std::min(a.upper, b.upper)};
        case Operation::maximum:
          return {std::max(a.lower, b.lower), std::max(a.upper, b.upper)};
        default:
          Assert(false, ExcInternalError());
          return intervals::empty;
      }
  }

  void
  FormulaGraph::enclose(const Interval        *arguments,
                        std::vector<Interval> &ranges) const
  {
    AssertIndexRange(root, nodes.size());
    ranges.resize(nodes.size());
    for (unsigned int i = 0; i < nodes.size(); ++i)
      {
        const Node &node      = nodes[i];
        const auto &[a, b, c] = node.operands;
        if (node.operation == Operation::constant)
          ranges[i] = {node.number, node.number};
        else if (node.operation == Operation::variable)
          ranges[i] = arguments[static_cast<unsigned int>(node.number)];
        else
          ranges[i] = apply(node, {{ranges[a], ranges[b], ranges[c]}});
      }
  }

  double
  FormulaGraph::value_of(const unsigned int index,
                         const double      *arguments) const
  {
    AssertIndexRange(index, nodes.size());
    const Node &node = nodes[index];
    if (node.operation == Operation::constant)
      return node.number;
    if (node.operation == Operation::variable)
      return arguments[static_cast<unsigned int>(node.number)];

    // Other third operands only repeat the first two.
    const unsigned int n_needed =
      node.operation == Operation::choose ? 3 : std::min(node.n_operands, 2U);
    std::array<Interval, 3> operands = {};
    for (unsigned int i = 0; i < n_needed; ++i)
      operands[i].lower = operands[i].upper =
        value_of(node.operands[i], arguments);
    return apply(node, operands).lower;
  }
} // namespace comoving
