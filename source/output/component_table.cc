#include <comoving/base/format.h>
#include <comoving/mesh/front_parts.h>
#include <comoving/output/interface.h>

#include <sstream>

namespace comoving::outputs
{
  /** `components.csv`: each part of the moving boundary at each step. */
  template <int dim>
  class ComponentTable : public Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler & /*prm*/)
    {}

    ComponentTable(const Section & /*root*/, OutputDirectory &directory)
      : directory(directory)
    {}

    bool
    may_write(const std::string &name, const Outlook &outlook) const override
    {
      return name == file && !outlook.is_check;
    }

    void
    observe(const State<dim> &state) override
    {
      std::string rows;
      if (is_root(directory.communicator))
        {
          follow(state);
          for (std::size_t number = 0; number < parts.size(); ++number)
            {
              rows += std::to_string(state.step) + "," +
                      all_digits(state.time) + "," + std::to_string(number) +
                      "," + all_digits(parts[number].volume);
              for (int d = 0; d < 3; ++d)
                rows +=
                  "," + all_digits(d < dim ? parts[number].centroid[d] : 0.);
              rows += '\n';
            }
        }
      table += rows;
      if (std::exchange(is_written, true))
        directory.append(file, rows);
      else
        directory.write(file, header + table);
    }

    void
    finish(const State<dim> & /*state*/, const Summary & /*summary*/) override
    {
      if (!is_written)
        directory.write(file, header + table);
    }

    std::string
    save() const override
    {
      return table;
    }

    void
    load(const std::string &saved) override
    {
      if (!is_root(directory.communicator))
        return;
      table               = saved;
      std::string numbers = saved;
      std::replace(numbers.begin(), numbers.end(), ',', ' ');
      std::istringstream    stream(numbers);
      std::array<double, 3> center{};
      double                step = 0, time = 0, volume = 0;
      for (std::size_t number = 0; stream >> step >> time >> number >> volume >>
                                   center[0] >> center[1] >> center[2];)
        {
          parts.resize(number + 1);
          parts[number].volume = volume;
          for (int d = 0; d < dim; ++d)
            parts[number].centroid[d] = center[d];
        }
    }

  private:
    /** Takes in the parts of a @p state, each under the number that it had. */
    void
    follow(const State<dim> &state)
    {
      std::vector<FrontPart<dim>> found = parts_of(state.mesh);
      if (std::exchange(n_remeshings, state.n_remeshings) != state.n_remeshings)
        numbers = match(found, state.mesh.is_axisymmetric() ? dim + 1 : dim);
      parts.resize(found.size());
      for (std::size_t k = 0; k < found.size(); ++k)
        parts[numbers[k]] = std::move(found[k]);
    }

    /** A new mesh has the parts in any order. The most alike are paired first.
     */
    std::vector<std::size_t>
    match(const std::vector<FrontPart<dim>> &found, const int body_dim) const
    {
      std::vector<std::size_t> result(found.size());
      std::iota(result.begin(), result.end(), 0);
      if (found.size() != parts.size())
        return result;

      const auto size = [&](const FrontPart<dim> &part) {
        return std::pow(part.volume, 1. / body_dim);
      };
      std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
      for (std::size_t k = 0; k < found.size(); ++k)
        for (std::size_t old = 0; old < parts.size(); ++old)
          pairs.emplace_back(found[k].centroid.distance(parts[old].centroid) +
                               std::abs(size(found[k]) - size(parts[old])),
                             k,
                             old);
      std::sort(pairs.begin(), pairs.end());

      std::vector<bool> is_matched(found.size()), is_taken(parts.size());
      for (const auto &[unlikeness, k, old] : pairs)
        if (!is_matched[k] && !is_taken[old])
          {
            result[k]     = old;
            is_matched[k] = is_taken[old] = true;
          }
      return result;
    }

    static constexpr const char *file   = "components.csv";
    static constexpr const char *header = "step,time,component,volume,x,y,z\n";

    OutputDirectory &directory;
    bool             is_written = false;

    // The rest is on rank 0 alone.
    std::string table;

    /** The last ones, by number. */
    std::vector<FrontPart<dim>> parts;

    /** Those of the parts of the mesh with this count. */
    std::vector<std::size_t>     numbers;
    std::optional<unsigned long> n_remeshings;
  };

  COMOVING_REGISTER_OUTPUT(
    ComponentTable,
    "component table",
    "The volume and the centroid of each part of the moving boundary.");
} // namespace comoving::outputs
