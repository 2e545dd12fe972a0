#include <comoving/mesh/field_transfer.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/mesh/weighted_integrals.h>
#include <comoving/schemes/field_state.h>
#include <comoving/solvers/vector_operations.h>

namespace comoving
{
  namespace
  {
    template <int dim>
    WeightedIntegrals<dim>
    by_capacity(const MovingMesh<dim>        &mesh,
                const models::Interface<dim> &model,
                const double                  time)
    {
      return {mesh, {[&](const Point<dim> &place, const unsigned int phase) {
                return model.capacity(place, time, phase);
              }}};
    }

    /** By phase, weighted by the capacity; zero without any. */
    template <int dim>
    std::array<double, 2>
    means_of(const NodalVector            &field,
             const MovingMesh<dim>        &mesh,
             const models::Interface<dim> &model,
             const double                  time)
    {
      const NodalVector weights = by_capacity(mesh, model, time).weights();
      const std::vector<unsigned int> phases     = mesh.space().node_phases();
      double                          sums[2][2] = {};
      for (unsigned int node = 0; node < mesh.space().n_owned_nodes(); ++node)
        {
          sums[phases[node]][0] +=
            weights.local_element(node) * field.local_element(node);
          sums[phases[node]][1] += weights.local_element(node);
        }

      std::array<double, 2> means = {};
      for (unsigned int phase = 0; phase < mesh.n_phases(); ++phase)
        {
          sum_in_place(mesh.communicator(), sums[phase], 2);
          if (sums[phase][1] > 0)
            means[phase] = sums[phase][0] / sums[phase][1];
        }
      return means;
    }

    /** Shifts a @p present to these @p means. The rest of the @p past changes
     * alike, or that would count as a rate. */
    template <int dim>
    FieldPast
    with_present(const FieldPast              &past,
                 const NodalVector            &present,
                 const std::array<double, 2>  &means,
                 const MovingMesh<dim>        &mesh,
                 const models::Interface<dim> &model,
                 const double                  time)
    {
      const std::array<double, 2> own = means_of(present, mesh, model, time);
      const std::vector<unsigned int> phases = mesh.space().node_phases();
      NodalVector                     change = present;
      combine(1, change, -1, past[0]->values);
      for (unsigned int node = 0; node < mesh.space().n_owned_nodes(); ++node)
        change.local_element(node) += means[phases[node]] - own[phases[node]];

      FieldPast result;
      for (const auto &state : past)
        {
          const auto copy = std::make_shared<FieldState>(*state);
          combine(1, copy->values, 1, change);
          result.push_back(copy);
        }
      return result;
    }
  } // namespace

  template <int dim>
  FieldPast
  field_on(const MovingMesh<dim>            &mesh,
           const std::optional<NodalVector> &values)
  {
    if (!values || values->size() != mesh.n_nodes())
      throw Failure(Status::invalid_data,
                    "A model that carries a field must give it as its state, "
                    "with one value for each node.");

    // A plugin's vector may have other ghost entries.
    const auto state = std::make_shared<FieldState>(
      FieldState{mesh.space().make_vector(), mesh.space().make_vector(dim)});
    state->values.copy_locally_owned_data_from(*values);
    state->places.copy_locally_owned_data_from(mesh.positions());
    if (!std::isfinite(global_dot(state->values, state->values)))
      throw Failure(Status::invalid_data, "The model's field is not finite.");
    return {state};
  }

  FieldState
  combination(const FieldPast &past, const std::vector<double> &weights)
  {
    AssertIndexRange(weights.size() - 1, past.size());
    FieldState sum{NodalVector(past[0]->values.get_partitioner()),
                   NodalVector(past[0]->places.get_partitioner())};
    for (std::size_t j = 0; j < weights.size(); ++j)
      {
        combine(1, sum.values, weights[j], past[j]->values);
        combine(1, sum.places, weights[j], past[j]->places);
      }
    return sum;
  }

  template <int dim>
  FieldDistance<dim>::FieldDistance(const MovingMesh<dim>        &mesh,
                                    const models::Interface<dim> &model,
                                    const double                  time,
                                    const FieldState             &field)
    : field(field)
    , measure(mesh.moving_boundary().measure())
  {
    const WeightedIntegrals<dim> integrals = by_capacity(mesh, model, time);
    weights                                = integrals.weights();
    gradients = integrals.gradient_load(field.values);
  }

  template <int dim>
  double
  FieldDistance<dim>::to(const FieldState &other) const
  {
    double sum = 0;
    for (unsigned int node = 0; node < weights.locally_owned_size(); ++node)
      {
        double difference =
          weights.local_element(node) *
          (other.values.local_element(node) - field.values.local_element(node));
        for (unsigned int k = dim * node; k < dim * (node + 1); ++k)
          difference -=
            gradients.local_element(k) *
            (other.places.local_element(k) - field.places.local_element(k));
        sum += std::abs(difference);
      }
    sum_in_place(weights.get_mpi_communicator(), &sum, 1);
    return sum / measure;
  }

  template <int dim>
  FieldPast
  transferred(const FieldPast              &past,
              const MovingMesh<dim>        &from,
              const MovingMesh<dim>        &to,
              const models::Interface<dim> &model,
              const double                  time)
  {
    if (past.empty())
      return {};
    std::vector<NodalVector> fields;
    for (const auto &state : past)
      {
        fields.push_back(state->values);
        combine(1, fields.emplace_back(state->places), -1, from.positions());
      }
    fields = transfer_fields(from, std::move(fields), to);

    FieldPast result;
    for (std::size_t j = 0; j < fields.size(); j += 2)
      {
        combine(1, fields[j + 1], 1, to.positions());
        result.push_back(
          std::make_shared<FieldState>(FieldState{fields[j], fields[j + 1]}));
      }
    return with_present(result,
                        fields[0],
                        means_of(past[0]->values, from, model, time),
                        to,
                        model,
                        time);
  }

  template <int dim>
  FieldPast
  settled(const FieldPast        &past,
          const MovingMesh<dim>  &mesh,
          models::Interface<dim> &model,
          const double            time,
          const double            lag)
  {
    // Too short a step for anything else to happen.
    constexpr double   share_of_time = 1e-12;
    const NodalVector &present       = past[0]->values;
    give_field(model,
               {present,
                present,
                mesh.space().make_vector(dim),
                share_of_time * time,
                lag});
    return with_present(past,
                        field_on(mesh, model.motion(time, 0).state)[0]->values,
                        means_of(present, mesh, model, time),
                        mesh,
                        model,
                        time);
  }

  template <int dim>
  double
  heat_of(const FieldPast              &past,
          const MovingMesh<dim>        &mesh,
          const models::Interface<dim> &model,
          const double                  time)
  {
    return global_dot(by_capacity(mesh, model, time).weights(),
                      past[0]->values) +
           mesh.domain_volume();
  }

  template <int dim>
  FieldPast
  with_heat(const FieldPast              &past,
            const double                  heat,
            const MovingMesh<dim>        &mesh,
            const models::Interface<dim> &model,
            const double                  time)
  {
    const NodalVector weights  = by_capacity(mesh, model, time).weights();
    const double      capacity = weights.mean_value() * weights.size();
    if (!(capacity > 0))
      return past;
    const double shift = (heat - heat_of(past, mesh, model, time)) / capacity;
    std::array<double, 2> means = means_of(past[0]->values, mesh, model, time);
    for (double &mean : means)
      mean += shift;
    return with_present(past, past[0]->values, means, mesh, model, time);
  }

  template double
  heat_of(const FieldPast &,
          const MovingMesh<2> &,
          const models::Interface<2> &,
          double);
  template FieldPast
  with_heat(const FieldPast &,
            double,
            const MovingMesh<2> &,
            const models::Interface<2> &,
            double);
  template double
  heat_of(const FieldPast &,
          const MovingMesh<3> &,
          const models::Interface<3> &,
          double);
  template FieldPast
  with_heat(const FieldPast &,
            double,
            const MovingMesh<3> &,
            const models::Interface<3> &,
            double);
  template FieldPast
  settled(const FieldPast &,
          const MovingMesh<2> &,
          models::Interface<2> &,
          double,
          double);
  template FieldPast
  settled(const FieldPast &,
          const MovingMesh<3> &,
          models::Interface<3> &,
          double,
          double);
  template FieldPast
  field_on(const MovingMesh<2> &, const std::optional<NodalVector> &);
  template FieldPast
  field_on(const MovingMesh<3> &, const std::optional<NodalVector> &);
  template class FieldDistance<2>;
  template class FieldDistance<3>;
  template FieldPast
  transferred(const FieldPast &,
              const MovingMesh<2> &,
              const MovingMesh<2> &,
              const models::Interface<2> &,
              double);
  template FieldPast
  transferred(const FieldPast &,
              const MovingMesh<3> &,
              const MovingMesh<3> &,
              const models::Interface<3> &,
              double);
} // namespace comoving
