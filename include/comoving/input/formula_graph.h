#pragma once

#include <comoving/input/formula.h>
#include <comoving/input/interval_arithmetic.h>

#include <array>
#include <vector>

namespace comoving
{
  /**
   * A Formula as a list of operations, each after its operands. Equal parts
   * share a node, and constant parts are folded. A comparison is a step
   * function of a difference, and logic is arithmetic on 0 and 1.
   */
  struct FormulaGraph
  {
    enum class Operation
    {
      constant,
      variable,
      add,
      subtract,
      multiply,
      divide,
      power,
      angle,
      /** Its third operand is the quotient of the other two. */
      remainder,
      /** The third operand of these two is the difference of the others. */
      minimum,
      maximum,
      /** The first operand, 1 or 0, picks the second or the third. */
      choose,
      function
    };

    struct Node
    {
      Operation                   operation;
      unsigned int                n_operands = 0;
      std::array<unsigned int, 3> operands   = {};

      /** The value of a constant, or the index of a variable. */
      double                     number   = 0;
      const intervals::Function *function = nullptr;
    };

    /** MuParser must have accepted the @p formula. */
    FormulaGraph(const Formula                  &formula,
                 const std::vector<std::string> &variables);

    /** The ranges of all nodes, given one interval for each variable. */
    void
    enclose(const Interval *arguments, std::vector<Interval> &ranges) const;

    /** The value of one node, given one number for each variable. */
    double
    value_of(unsigned int node, const double *arguments) const;

    /** The range of an operation, given those of its operands. */
    static Interval
    apply(const Node &node, const std::array<Interval, 3> &operands);

    std::vector<Node> nodes;

    /** The node of the whole formula. */
    unsigned int root = 0;
  };
} // namespace comoving
