#include <comoving/base/format.h>
#include <comoving/mesh/front_parts.h>
#include <comoving/output/interface.h>

#include <map>
#include <set>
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
    only_writes_files() const override
    {
      return true;
    }

    bool
    may_write(const std::string &name, const Outlook &outlook) const override
    {
      return name == file && !outlook.is_check;
    }

    void
    observe(const State<dim> &state) override
    {
      std::vector<FrontPart<dim>> found = parts_of(state.mesh);
      std::string                 rows;
      if (is_root(directory.communicator))
        {
          follow(state, std::move(found));
          for (const auto &[number, part] : parts)
            {
              rows += std::to_string(state.step) + "," +
                      all_digits(state.time) + "," + std::to_string(number) +
                      "," + all_digits(part.volume);
              for (int d = 0; d < 3; ++d)
                rows += "," + all_digits(d < dim ? part.centroid[d] : 0.);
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
      double                step = 0, last_step = 0, time = 0, volume = 0;
      for (std::size_t number = 0; stream >> step >> time >> number >> volume >>
                                   center[0] >> center[1] >> center[2];)
        {
          if (std::exchange(last_step, step) != step)
            parts.clear();
          n_numbers            = std::max(n_numbers, number + 1);
          parts[number].volume = volume;
          for (int d = 0; d < dim; ++d)
            parts[number].centroid[d] = center[d];
        }
    }

  private:
    /** Takes in the parts of a @p state, each under the number that it had. */
    void
    follow(const State<dim> &state, std::vector<FrontPart<dim>> found)
    {
      if (std::exchange(n_remeshings, state.n_remeshings) != state.n_remeshings)
        numbers =
          match(found,
                state.mesh.is_axisymmetric() ? dim + 1 : dim,
                std::exchange(n_events, state.n_events) != state.n_events);
      parts.clear();
      for (std::size_t k = 0; k < found.size(); ++k)
        parts[numbers[k]] = std::move(found[k]);
    }

    /** A new mesh has the parts in any order. The most alike are paired first,
     * and the rest are new. */
    std::vector<std::size_t>
    match(const std::vector<FrontPart<dim>> &found,
          const int                          body_dim,
          const bool                         has_events)
    {
      const auto size = [&](const FrontPart<dim> &part) {
        return std::pow(part.volume, 1. / body_dim);
      };
      std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
      for (std::size_t k = 0; k < found.size(); ++k)
        for (const auto &[number, old] : parts)
          // One may have vanished while another was born elsewhere.
          if (const double distance = found[k].centroid.distance(old.centroid);
              !has_events || distance < size(found[k]) + size(old))
            pairs.emplace_back(
              distance + std::abs(size(found[k]) - size(old)), k, number);
      std::sort(pairs.begin(), pairs.end());

      constexpr std::size_t    none = -1;
      std::vector<std::size_t> result(found.size(), none);
      std::set<std::size_t>    taken;
      for (const auto &[unlikeness, k, number] : pairs)
        if (result[k] == none && taken.insert(number).second)
          result[k] = number;
      for (std::size_t &number : result)
        if (number == none)
          number = n_numbers++;
      return result;
    }

    static constexpr const char *file   = "components.csv";
    static constexpr const char *header = "step,time,component,volume,x,y,z\n";

    OutputDirectory &directory;
    bool             is_written = false;

    // The rest is on rank 0 alone.
    std::string table;

    /** The last ones, by number. */
    std::map<std::size_t, FrontPart<dim>> parts;
    std::size_t                           n_numbers = 0, n_events = 0;

    /** Those of the parts of the mesh with this count. */
    std::vector<std::size_t>     numbers;
    std::optional<unsigned long> n_remeshings;
  };

  COMOVING_REGISTER_OUTPUT(
    ComponentTable,
    "component table",
    "The volume and the centroid of each part of the moving boundary.");
} // namespace comoving::outputs
