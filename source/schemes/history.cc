#include <comoving/base/errors.h>
#include <comoving/geometry/boundary/face_index.h>
#include <comoving/schemes/history.h>

#include <cstring>

namespace comoving
{
  template <int dim>
  void
  History<dim>::advance(const double                       step_size,
                        const std::vector<Tensor<1, dim>> &displacements,
                        const std::size_t                  capacity,
                        const FieldPast                   &field)
  {
    Assert(step_size > 0, ExcMessage("Steps must go forward."));
    moments.insert(moments.begin(),
                   {0, std::vector<Tensor<1, dim>>(displacements.size())});
    // The age of the latest tells how long the next step may be.
    moments.resize(std::clamp<std::size_t>(capacity, 1, moments.size()));
    fields.insert(fields.begin(), field.begin(), field.end());
    fields = latest_fields(moments.size() + 1);
    for (Moment &moment : moments)
      {
        AssertDimension(moment.offsets.size(), displacements.size());
        moment.age += step_size;
        for (std::size_t i = 0; i < displacements.size(); ++i)
          moment.offsets[i] -= displacements[i];
      }
  }

  template <int dim>
  History<dim>
  History<dim>::transferred(const Surface<dim> &from,
                            const Surface<dim> &to) const
  {
    History result{{}, order};
    if (moments.empty())
      return result;

    const FaceIndex<dim>                       index(from);
    std::vector<typename FaceIndex<dim>::Foot> feet;
    for (const Point<dim> &node : to.nodes)
      feet.push_back(index.nearest(node));

    // A surface with the offsets as its nodes interpolates them.
    Surface<dim> field = from;
    for (const Moment &moment : moments)
      {
        AssertDimension(moment.offsets.size(), from.nodes.size());
        std::copy(
          moment.offsets.begin(), moment.offsets.end(), field.nodes.begin());
        Moment &copy = result.moments.emplace_back(Moment{moment.age, {}});
        for (const auto &foot : feet)
          copy.offsets.push_back(
            field.evaluate(foot.face, foot.unit_point).position);
      }
    return result;
  }

  template <int dim>
  std::string
  History<dim>::to_bytes() const
  {
    if (moments.empty())
      return {};
    std::vector<double> numbers = {double(order)};
    for (const Moment &moment : moments)
      {
        numbers.push_back(moment.age);
        for (const Tensor<1, dim> &offset : moment.offsets)
          for (int d = 0; d < dim; ++d)
            numbers.push_back(offset[d]);
      }
    return {reinterpret_cast<const char *>(numbers.data()),
            numbers.size() * sizeof(double)};
  }

  template <int dim>
  History<dim>
  History<dim>::from_bytes(const std::string &bytes, const unsigned int n_nodes)
  {
    History history;
    if (bytes.empty())
      return history;

    std::vector<double> numbers(bytes.size() / sizeof(double));
    std::memcpy(numbers.data(), bytes.data(), numbers.size() * sizeof(double));
    const std::size_t per_moment = 1 + std::size_t(dim) * n_nodes;
    if (numbers.size() % per_moment != 1 || !(numbers[0] >= 1) ||
        (numbers[0] - 1) * per_moment > numbers.size())
      throw InputError("The checkpoint's history does not fit its mesh. Start "
                       "afresh with --overwrite.");

    history.order = numbers[0];
    for (auto number = numbers.begin() + 1; number != numbers.end();)
      {
        history.moments.push_back(
          {*number++, std::vector<Tensor<1, dim>>(n_nodes)});
        for (Tensor<1, dim> &offset : history.moments.back().offsets)
          for (int d = 0; d < dim; ++d)
            offset[d] = *number++;
      }
    return history;
  }

  template struct History<2>;
  template struct History<3>;
} // namespace comoving
