#include <comoving/input/point_table.h>
#include <comoving/input/text_file.h>

#include <cmath>
#include <random>

#include "sample.h"

namespace comoving
{
  namespace
  {
    std::string
    mutate(std::string text, std::mt19937 &random)
    {
      static const std::vector<std::string> pieces = {
        ",",  ";",   "=",     "(",   ")", "\\", "\n",  "#",        "\"",  "-",
        "**", "e99", "end\n", "{",   "}", "[",  "?",   ":",        "\t",  " ",
        "/",  "π",   "_41",   "if(", "0", ".",  "nan", "\xFF\xFE", "auto"};
      for (unsigned int n = 1 + random() % 3; n > 0 && !text.empty(); --n)
        {
          const std::size_t place  = random() % text.size();
          const std::size_t length = 1 + random() % 8;
          switch (random() % 4)
            {
              case 0:
                text[place] = static_cast<char>(random());
                break;
              case 1:
                text.erase(place, length);
                break;
              case 2:
                text.insert(place, text.substr(random() % text.size(), length));
                break;
              default:
                text.insert(place, pieces[random() % pieces.size()]);
            }
        }
      return text;
    }

    /** Any exception but InputError fails the test. */
    void
    expect_read_or_refused(const std::string &original,
                           const unsigned int n_mutants,
                           const std::function<void(const std::string &)> &read)
    {
      read(original);
      std::mt19937 random(2718);
      unsigned int n_refused = 0;
      for (unsigned int i = 0; i < n_mutants; ++i)
        {
          const std::string mutant = mutate(original, random);
          SCOPED_TRACE(mutant);
          try
            {
              read(mutant);
            }
          catch (const InputError &)
            {
              ++n_refused;
            }
        }
      EXPECT_GT(n_refused, 0);
      EXPECT_LT(n_refused, n_mutants);
    }

    /** What is accepted must also survive being written and read again. */
    void
    read_and_rewrite(const std::string &text)
    {
      const Parameters parameters = sample::parse(text);
      EXPECT_NO_THROW(EXPECT_EQ(
        sample::parse(parameters.as_file(true)).values(), parameters.values()));
      const Section shape(parameters, {"Geometry", "Moving boundary"});
      shape.expression("Expression");
      shape.points("Points");
    }
  } // namespace

  TEST(MutatedInput, ParameterFilesAreReadOrRefused)
  {
    expect_read_or_refused(R"(set Constants = R=0.5, D=2*R
subsection Geometry
  subsection Moving boundary
    set Center = -1, pow(R, 2)
    set Expression = if(x < 0, max(x, y, 1), x^2) - D # a comment
    set Points = 0, 0; 1, R; \
                 (2, 1/3)
    set Points file = a b.csv
  end
end
subsection Time stepping
  set Order = 3
  set Epsilons = 1e-1, 1e-2
  set Directory = out/a
end
)",
                           3000,
                           read_and_rewrite);
  }

  TEST(MutatedInput, JsonFilesAreReadOrRefused)
  {
    expect_read_or_refused(R"({"Dimension": {"value": "2"}, "Geometry": {
      "Mesh_20size": 0.5, "Moving boundary": {"Points": [[0, 1], [2, 3]]}}})",
                           2000,
                           read_and_rewrite);
  }

  TEST(MutatedInput, ExpressionsAreReadOrRefused)
  {
    expect_read_or_refused(
      "x > 0 & y < 1 ? -atan2(y, x)^2 : (t ? min(1, 2e-1, z) : 3/4)",
      10000,
      [](const std::string &text) {
        const double arguments[] = {1, 0, 3, 4};
        Expression(decode_text(text, "f"), space_time_variables, {}, "f")
          .unchecked_value(arguments);
      });
  }

  TEST(MutatedInput, TablesAreReadOrRefused)
  {
    for (const char *table : {"Title\nid;x;y\n1;0,5;1\n2;-2;3e1\n3;4;\"5\"\n",
                              "1 0.5 1 0\n2 -2 3 0\n3 4 5 0 # last\n"})
      expect_read_or_refused(table, 10000, [](const std::string &text) {
        for (const Point<2> &point :
             parse_point_table(decode_text(text, "f"), "f"))
          EXPECT_TRUE(std::isfinite(point[0]) && std::isfinite(point[1]));
      });
  }
} // namespace comoving
