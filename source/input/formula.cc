#include <comoving/base/errors.h>
#include <comoving/input/formula.h>
#include <comoving/input/text.h>

#include <deal.II/base/numbers.h>

#include <algorithm>
#include <set>
#include <string_view>
#include <utility>

namespace comoving
{
  namespace
  {
    /** Goes through an expression once, token by token. */
    class Translator
    {
    public:
      Translator(const std::string              &typed,
                 const std::vector<std::string> &variables,
                 const Constants                &constants,
                 const std::string              &origin)
        : typed(typed)
        , input(text::ascii_mathematics(text::unquote(typed)))
        , variables(variables)
        , constants(constants)
        , origin(origin)
      {}

      void
      translate_into(Formula &formula)
      {
        if (skip_blanks() == '\0')
          throw InputError(origin +
                           ": the value is empty. Give a number or a formula.");
        for (char c = skip_blanks(); position < input.size(); c = skip_blanks())
          if (text::number_length(rest()) > 0)
            read_number();
          else if (text::is_letter(c))
            read_name(formula.used_constants);
          else if (c == '(')
            open_group("");
          else if (c == ')')
            close_group();
          else if (c == ',')
            read_comma();
          else
            read_operator();

        if (groups.size() > 1)
          refuse("a \"(\" is never closed. Add the missing \")\".");
        if (!after_operand)
          refuse("a value is missing at the end.");
        formula.text = output;
        formula.used_variables.assign(used.begin(), used.end());
      }

    private:
      /** The whole expression, or a pair of parentheses in it. */
      struct Group
      {
        std::string  function;
        unsigned int n_arguments     = 1;
        bool         has_tight_comma = false;
        bool         has_comparison  = false;
      };

      [[noreturn]] void
      refuse(const std::string &cause) const
      {
        throw InputError(origin + ": in " + text::quote(typed) + ", " + cause);
      }

      std::string_view
      rest() const
      {
        return std::string_view(input).substr(position);
      }

      /** Returns the next character. */
      char
      skip_blanks()
      {
        position =
          std::min(input.find_first_not_of(" \t\n", position), input.size());
        return input[position];
      }

      void
      require_operator_before() const
      {
        if (after_operand)
          refuse("an operator is missing before " + text::quote(rest()) +
                 ". Write a product with \"*\", and a number without a unit.");
      }

      void
      require_operand_before() const
      {
        if (!after_operand)
          refuse("a value is missing before " + text::quote(rest()) + ".");
      }

      void
      read_number()
      {
        require_operator_before();
        const auto number = rest().substr(0, text::number_length(rest()));
        if (!text::to_number(number))
          refuse("the number " + text::quote(number) + " is too large.");
        output += number;
        position += number.size();
        after_operand = true;
      }

      void
      read_name(Constants &used_constants)
      {
        require_operator_before();
        std::string name;
        while (text::is_letter(input[position]) ||
               text::is_digit(input[position]))
          name += input[position++];

        const auto variable =
          std::find(variables.begin(), variables.end(), name);
        const auto constant = constants.find(name);
        if (variable != variables.end() && constant != constants.end())
          refuse(text::quote(name) +
                 " is both a variable and a constant. Rename the constant.");
        else if (variable != variables.end())
          used.insert(variable - variables.begin());
        else if (constant != constants.end())
          used_constants.insert(*constant);
        else if (text::fold(name) == "pi")
          used_constants[name] = numbers::PI;
        else
          return read_function(name);
        output += name;
        after_operand = true;
      }

      void
      read_function(const std::string &name)
      {
        const auto index     = text::find_name(name, function_names());
        const bool is_called = skip_blanks() == '(';
        if (index && is_called)
          return open_group(function_names()[*index]);
        if (index)
          refuse("the function " + text::quote(name) +
                 " needs its arguments in parentheses.");
        if (is_called)
          refuse("there is no function " + text::quote(name) +
                 ". The nearest is " +
                 text::quote(text::nearest(name, function_names())) + ".");

        // A longer list would bury the message.
        constexpr std::size_t    most_names = 40;
        std::vector<std::string> known      = variables;
        known.emplace_back("pi");
        for (const auto &constant : constants)
          if (known.size() < most_names)
            known.push_back(constant.first);
        refuse("the name " + text::quote(name) + " is unknown. Use " +
               text::enumerate(known, "or") +
               ", or define it in \"Constants\".");
      }

      void
      open_group(const std::string &function)
      {
        require_operator_before();
        groups.push_back({function});
        output += function + input[position++];
      }

      void
      close_group()
      {
        if (groups.size() == 1)
          refuse("a \")\" has no \"(\". Remove it, or add the missing one.");
        require_operand_before();

        // Other functions take a fixed number of arguments, which settles
        // what a comma means.
        const Group &group = groups.back();
        if ((group.function == "min" || group.function == "max") &&
            group.n_arguments > 2 && group.has_tight_comma)
          refuse("a comma between digits is ambiguous. Put a blank after each "
                 "comma between the arguments of " +
                 group.function + "." + text::decimal_comma_advice(input));
        groups.pop_back();
        output += input[position++];
      }

      void
      read_comma()
      {
        Group &group = groups.back();
        if (group.function.empty())
          refuse("a comma may only separate the arguments of a function." +
                 text::decimal_comma_advice(input));
        require_operand_before();
        ++group.n_arguments;
        group.has_tight_comma |= text::is_comma_between_digits(input, position);
        group.has_comparison = false;
        output += input[position++];
        after_operand = false;
      }

      void
      read_operator()
      {
        // As typed and as muParser spells it; the longer ones come first.
        static const std::pair<std::string_view, std::string_view> operators[] =
          {{"**", "^"},
           {"&&", "&"},
           {"||", "|"},
           {"<=", "<="},
           {">=", ">="},
           {"==", "=="},
           {"!=", "!="},
           {"&", "&"},
           {"|", "|"},
           {"<", "<"},
           {">", ">"},
           {"+", "+"},
           {"-", "-"},
           {"*", "*"},
           {"/", "/"},
           {"^", "^"},
           {"?", "?"},
           {":", ":"}};
        for (const auto &[spelling, meaning] : operators)
          if (rest().substr(0, spelling.size()) == spelling)
            {
              if (meaning != "+" && meaning != "-")
                require_operand_before();
              note_comparison(meaning[0]);
              output += meaning;
              position += spelling.size();
              after_operand = false;
              return;
            }

        if (input[position] == '=')
          refuse("\"=\" is not allowed. Give only the value of the formula, "
                 "as in x^2 + y^2 - 1, and compare with \"==\".");
        refuse("there is an unexpected character at " + text::quote(rest()) +
               ". Use numbers, names, + - * / ^ and parentheses.");
      }

      void
      note_comparison(const char sign)
      {
        bool &has_comparison = groups.back().has_comparison;
        if (std::string_view("&|?:").find(sign) != std::string_view::npos)
          has_comparison = false;
        else if (std::string_view("<>=!").find(sign) !=
                   std::string_view::npos &&
                 std::exchange(has_comparison, true))
          refuse("comparisons cannot be chained. For 0 < x < 1, write "
                 "0 < x & x < 1.");
      }

      const std::string              &typed;
      const std::string               input;
      const std::vector<std::string> &variables;
      const Constants                &constants;
      const std::string              &origin;

      std::size_t            position      = 0;
      bool                   after_operand = false;
      std::vector<Group>     groups        = {Group()};
      std::set<unsigned int> used;
      std::string            output;
    };
  } // namespace

  Formula::Formula(const std::string              &typed,
                   const std::vector<std::string> &variables,
                   const Constants                &constants,
                   const std::string              &origin)
  {
    Translator(typed, variables, constants, origin).translate_into(*this);
  }
} // namespace comoving
