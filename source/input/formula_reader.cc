#include <comoving/input/formula_graph.h>
#include <comoving/input/text.h>

#include <deal.II/base/exceptions.h>

#include <map>
#include <set>
#include <tuple>

namespace comoving
{
  namespace
  {
    /**
     * Builds a FormulaGraph by recursive descent, with muParser's precedence.
     * Each function returns the index of the node that it has read or made.
     */
    class GraphReader
    {
    public:
      GraphReader(const Formula                   &formula,
                  const std::vector<std::string>  &variables,
                  std::vector<FormulaGraph::Node> &nodes)
        : rest(formula.text)
        , constants(formula.used_constants)
        , variables(variables)
        , nodes(nodes)
      {}

      unsigned int
      read_formula()
      {
        const unsigned int condition = read_disjunction();
        if (!skip("?"))
          return condition;
        const unsigned int yes = read_formula();
        expect(":");
        return make(Operation::choose, {truth(condition), yes, read_formula()});
      }

    private:
      using Node      = FormulaGraph::Node;
      using Operation = FormulaGraph::Operation;

      bool
      skip(const std::string_view token)
      {
        if (rest.substr(0, token.size()) != token)
          return false;
        rest.remove_prefix(token.size());
        return true;
      }

      void
      expect(const std::string_view token)
      {
        const bool is_there = skip(token);
        AssertThrow(is_there, ExcInternalError());
      }

      unsigned int
      read_disjunction()
      {
        unsigned int a = read_conjunction();
        while (skip("|"))
          a = negation(both(negation(a), negation(read_conjunction())));
        return a;
      }

      unsigned int
      read_conjunction()
      {
        unsigned int a = read_comparison();
        while (skip("&"))
          a = both(a, read_comparison());
        return a;
      }

      unsigned int
      read_comparison()
      {
        static const std::tuple<const char *, const char *, bool> signs[] = {
          {"<=", "positive", true},
          {">=", "negative", true},
          {"==", "nonzero", true},
          {"!=", "nonzero", false},
          {"<", "negative", false},
          {">", "positive", false}};

        const unsigned int a = read_sum();
        for (const auto &[sign, test, is_negated] : signs)
          if (skip(sign))
            {
              const unsigned int result =
                logical(call(test, comparable_difference(a, read_sum())));
              return is_negated ? negation(result) : result;
            }
        return a;
      }

      unsigned int
      read_sum()
      {
        for (unsigned int a = read_product();;)
          if (skip("+"))
            a = make(Operation::add, {a, read_product()});
          else if (skip("-"))
            a = difference(a, read_product());
          else
            return a;
      }

      unsigned int
      read_product()
      {
        for (unsigned int a = read_factor();;)
          if (skip("*"))
            a = product(a, read_factor());
          else if (skip("/"))
            a = make(Operation::divide, {a, read_factor()});
          else
            return a;
      }

      unsigned int
      read_factor()
      {
        if (skip("-"))
          return product(constant(-1), read_factor());
        if (skip("+"))
          return read_factor();
        const unsigned int base = read_operand();
        return skip("^") ? power(base, read_factor()) : base;
      }

      unsigned int
      read_operand()
      {
        if (const std::size_t length = text::number_length(rest))
          {
            const auto number = text::to_number(rest.substr(0, length));
            rest.remove_prefix(length);
            return constant(number.value_or(intervals::not_a_number));
          }

        std::string name;
        for (; !rest.empty() &&
               (text::is_letter(rest[0]) || text::is_digit(rest[0]));
             rest.remove_prefix(1))
          name += rest[0];
        if (skip("("))
          {
            std::vector<unsigned int> arguments = {read_formula()};
            while (skip(","))
              arguments.push_back(read_formula());
            expect(")");
            return name.empty() ? arguments[0] : call(name, arguments);
          }

        const auto found = std::find(variables.begin(), variables.end(), name);
        if (found == variables.end())
          return constant(constants.at(name));
        return insert(
          {Operation::variable, 0, {}, double(found - variables.begin())});
      }

      unsigned int
      call(const std::string &name, const std::vector<unsigned int> &arguments)
      {
        unsigned int a = arguments[0];
        if (name == "min" || name == "max")
          {
            for (unsigned int i = 1; i < arguments.size(); ++i)
              a = make(name == "min" ? Operation::minimum : Operation::maximum,
                       {a, arguments[i], difference(a, arguments[i])});
            return a;
          }
        if (name == "tan")
          return make(Operation::divide, {call("sin", a), call("cos", a)});
        if (name == "cot")
          return make(Operation::divide, {call("cos", a), call("sin", a)});
        if (name == "sec" || name == "csc")
          return make(Operation::divide,
                      {constant(1), call(name == "sec" ? "cos" : "sin", a)});
        if (arguments.size() == 1)
          return call(name, a);

        const unsigned int b = arguments[1];
        if (name == "if")
          return make(Operation::choose, {truth(a), b, arguments[2]});
        if (name == "pow")
          return power(a, b);
        if (name == "atan2")
          return make(Operation::angle, {a, b});
        if (name == "hypot")
          return call("sqrt",
                      make(Operation::add, {product(a, a), product(b, b)}));
        AssertThrow(name == "fmod", ExcNotImplemented());
        return make(Operation::remainder,
                    {a, b, make(Operation::divide, {a, b})});
      }

      unsigned int
      call(const std::string_view name, const unsigned int a)
      {
        return fold({Operation::function,
                     1,
                     {{a}},
                     0,
                     &intervals::Function::named(name)});
      }

      bool
      is_constant(const unsigned int a) const
      {
        return nodes[a].operation == Operation::constant;
      }

      bool
      is_call(const unsigned int a, const std::string_view name) const
      {
        return nodes[a].function == &intervals::Function::named(name);
      }

      unsigned int
      difference(const unsigned int a, const unsigned int b)
      {
        if (a == b)
          return constant(0);
        return b == constant(0) ? a : make(Operation::subtract, {a, b});
      }

      /** Has the sign of a - b. A squared distance is smoother than a distance.
       */
      unsigned int
      comparable_difference(const unsigned int a, const unsigned int b)
      {
        if (is_call(a, "sqrt") && is_constant(b) && nodes[b].number > 0)
          return difference(product(a, a), product(b, b));
        return difference(a, b);
      }

      unsigned int
      product(const unsigned int a, const unsigned int b)
      {
        return a == b ? power(a, constant(2)) :
                        make(Operation::multiply, {a, b});
      }

      unsigned int
      power(const unsigned int a, const unsigned int b)
      {
        // The square of a distance has no kink.
        if (b == constant(2) && is_call(a, "sqrt"))
          return nodes[a].operands[0];
        if (b == constant(2) && is_call(a, "abs"))
          return power(nodes[a].operands[0], b);
        return make(Operation::power, {a, b});
      }

      /** Notes that a node is always 0 or 1. */
      unsigned int
      logical(const unsigned int a)
      {
        logical_nodes.insert(a);
        return a;
      }

      unsigned int
      truth(const unsigned int a)
      {
        return logical_nodes.count(a) > 0 ? a : logical(call("nonzero", a));
      }

      unsigned int
      negation(const unsigned int a)
      {
        return logical(make(Operation::subtract, {constant(1), truth(a)}));
      }

      unsigned int
      both(const unsigned int a, const unsigned int b)
      {
        return logical(make(Operation::multiply, {truth(a), truth(b)}));
      }

      unsigned int
      constant(const double value)
      {
        return insert({Operation::constant, 0, {}, value});
      }

      unsigned int
      make(const Operation                           operation,
           const std::initializer_list<unsigned int> operands)
      {
        Node node{operation};
        AssertIndexRange(operands.size(), node.operands.size() + 1);
        for (const unsigned int operand : operands)
          node.operands[node.n_operands++] = operand;
        return fold(node);
      }

      unsigned int
      fold(const Node &node)
      {
        std::array<Interval, 3> values = {};
        for (unsigned int i = 0; i < node.n_operands; ++i)
          if (is_constant(node.operands[i]))
            values[i].lower = values[i].upper = nodes[node.operands[i]].number;
          else
            return insert(node);
        const Interval value = FormulaGraph::apply(node, values);
        return value.lower == value.upper ? constant(value.lower) :
                                            insert(node);
      }

      unsigned int
      insert(const Node &node)
      {
        const auto [entry, is_new] = known.emplace(
          Key(node.operation, node.operands, node.number, node.function),
          nodes.size());
        if (is_new)
          nodes.push_back(node);
        return entry->second;
      }

      using Key = std::tuple<Operation,
                             std::array<unsigned int, 3>,
                             double,
                             const intervals::Function *>;

      std::string_view                rest;
      const Constants                &constants;
      const std::vector<std::string> &variables;
      std::vector<Node>              &nodes;
      std::map<Key, unsigned int>     known;
      std::set<unsigned int>          logical_nodes;
    };
  } // namespace

  FormulaGraph::FormulaGraph(const Formula                  &formula,
                             const std::vector<std::string> &variables)
  {
    root = GraphReader(formula, variables, nodes).read_formula();
  }
} // namespace comoving
