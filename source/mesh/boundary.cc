#include <comoving/base/parallel.h>
#include <comoving/geometry/boundary/face_rule.h>
#include <comoving/geometry/boundary/measures.h>
#include <comoving/mesh/boundary.h>
#include <comoving/mesh/face_share.h>
#include <comoving/mesh/wetting.h>
#include <comoving/numerics/angles.h>
#include <comoving/numerics/unit_cell.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <set>

namespace comoving
{
  namespace
  {
    template <int dim>
    std::vector<double>
    components_along(const std::vector<Tensor<1, dim>> &normals,
                     const std::vector<Tensor<1, dim>> &vectors)
    {
      std::vector<double> components(normals.size());
      for (unsigned int i = 0; i < normals.size(); ++i)
        components[i] = normals[i] * vectors[i];
      return components;
    }

    template <int dim>
    Tensor<2, dim - 1>
    inverse_metric(const std::array<Tensor<1, dim>, dim - 1> &tangents)
    {
      Tensor<2, dim - 1> metric;
      for (int a = 0; a < dim - 1; ++a)
        for (int b = 0; b < dim - 1; ++b)
          metric[a][b] = tangents[a] * tangents[b];
      return invert(metric);
    }
  } // namespace


  template <int dim>
  Boundary<dim>::Boundary(Surface<dim>   surface,
                          const MPI_Comm communicator,
                          const bool     is_revolved)
    : Boundary(std::move(surface), nullptr, communicator, is_revolved)
  {}

  template <int dim>
  Boundary<dim>::Boundary(Surface<dim>                     surface,
                          std::shared_ptr<const FaceShare> share,
                          const MPI_Comm                   communicator,
                          const bool                       is_revolved)
    : shape(std::move(surface))
    , communicator(communicator)
    , is_revolved(is_revolved)
    , rule(&FaceRule<dim>::of(shape.degree, is_revolved))
    , whole(std::make_shared<FaceShare>(shape))
    , own_share(share ? std::move(share) : whole)
    , face_data(shape.n_faces())
  {
    AssertDimension(shape.face_nodes.size(),
                    shape.n_faces() * shape.nodes_per_face());
    Assert(std::all_of(shape.face_nodes.begin(),
                       shape.face_nodes.end(),
                       [&](const unsigned int i) { return i < n_nodes(); }),
           ExcMessage("A face has a node that does not exist."));
    connected_faces = shape.components();
    move_to(shape.nodes, *own_share);
  }

  template <int dim>
  void
  Boundary<dim>::evaluate(const unsigned int face,
                          SurfacePoint<dim> *tangents) const
  {
    rule->evaluate(shape, face, tangents);
    std::vector<BoundaryPoint<dim>> &points = face_data[face].points;
    if (!points.empty())
      return;
    points.reserve(rule->size());
    for (unsigned int q = 0; q < rule->size(); ++q)
      {
        const Point<dim> position =
          shape.nodes[shape.face(face)[0]] + tangents[q].position;
        const Tensor<1, dim> area = tangents[q].area_vector();
        const double         size = area.norm();
        points.push_back({position,
                          area / size,
                          circumference(position) * rule->weights[q] * size,
                          shape.groups[face]});
      }
  }

  template <int dim>
  struct Boundary<dim>::NodeSums
  {
    /** With the weight of an axis, and without. */
    double weight = 0, plane_weight = 0;

    Tensor<1, dim> area, area_gradient;
  };

  template <int dim>
  void
  Boundary<dim>::add_face(const unsigned int face, std::vector<NodeSums> &sums)
  {
    constexpr unsigned int most = FaceRule<dim>::most_points;
    thread_local std::vector<SurfacePoint<dim>> tangents(most);
    evaluate(face, tangents.data());

    // The area vector and the two weights; and for each direction, what its
    // derivatives go with.
    std::array<double, dim + 2> plain[most], plain_sums[most];
    std::array<double, dim>     pulls[dim - 1][most], pull_sums[most];
    for (unsigned int q = 0; q < rule->size(); ++q)
      {
        const BoundaryPoint<dim> &point = face_data[face].points[q];
        const Tensor<1, dim>      area =
          rule->weights[q] * tangents[q].area_vector();
        const Tensor<2, dim - 1> inverse =
          point.weight * inverse_metric<dim>(tangents[q].tangents);
        plain[q][dim]     = point.weight;
        plain[q][dim + 1] = area * point.normal;
        for (int d = 0; d < dim; ++d)
          {
            plain[q][d] = area[d];
            for (int a = 0; a < dim - 1; ++a)
              {
                pulls[a][q][d] = 0;
                for (int b = 0; b < dim - 1; ++b)
                  pulls[a][q][d] += inverse[a][b] * tangents[q].tangents[b][d];
              }
          }
        face_sums[face].measure += point.weight;
        face_sums[face].normal += point.weight * point.normal;
        face_sums[face].height +=
          point.weight * (tangents[q].position * point.normal);
      }

    const auto nodes = shape.face(face);
    std::fill_n(plain_sums, nodes.size(), std::array<double, dim + 2>{});
    std::fill_n(pull_sums, nodes.size(), std::array<double, dim>{});
    rule->test(plain, FaceRule<dim>::no_derivative, plain_sums);
    for (int a = 0; a < dim - 1; ++a)
      rule->test(pulls[a], a, pull_sums);
    for (unsigned int i = 0; i < nodes.size(); ++i)
      {
        NodeSums &sum = sums[nodes[i]];
        sum.weight += plain_sums[i][dim];
        sum.plane_weight += plain_sums[i][dim + 1];
        for (int d = 0; d < dim; ++d)
          {
            sum.area[d] += plain_sums[i][d];
            sum.area_gradient[d] += pull_sums[i][d];
          }
      }
  }

  template <int dim>
  void
  Boundary<dim>::move_to(std::vector<Point<dim>> nodes)
  {
    move_to(std::move(nodes), *whole);
  }

  template <int dim>
  void
  Boundary<dim>::move_to(std::vector<Point<dim>> nodes, const FaceShare &share)
  {
    AssertDimension(nodes.size(), n_nodes());
    shape.nodes = std::move(nodes);
    for (FaceData &data : face_data)
      {
        data.points.clear();
        data.mass.clear();
        data.stiffness.clear();
      }

    std::vector<NodeSums> sums(n_nodes());
    face_sums.assign(shape.n_faces(), {});
    for (const unsigned int f : share.faces)
      add_face(f, sums);
    sum_in_place(share.communicator, sums);
    sum_in_place(share.communicator, face_sums);

    node_weights.resize(n_nodes());
    node_normals.resize(n_nodes());
    area_gradient.resize(n_nodes());
    for (unsigned int i = 0; i < n_nodes(); ++i)
      {
        node_weights[i]  = sums[i].weight;
        node_normals[i]  = (1 / sums[i].plane_weight) * sums[i].area;
        area_gradient[i] = sums[i].area_gradient;
        if (is_revolved)
          area_gradient[i][0] += 2 * numbers::PI * sums[i].plane_weight;
      }
    total_measure = 0;
    for (const FaceSums &sum : face_sums)
      total_measure += sum.measure;
    volume       = n_nodes() > 0 ? volume_from(shape.nodes[0]) : 0;
    box_diagonal = shape.diameter();
    longest_side = own_scale(shape, connected_faces);
  }

  template <int dim>
  double
  Boundary<dim>::cone_volume(const std::vector<unsigned int> &faces,
                             Point<dim>                       apex) const
  {
    if (is_revolved)
      apex[0] = 0;
    double sum = 0;
    for (const unsigned int f : faces)
      sum += face_sums[f].height +
             (shape.nodes[shape.face(f)[0]] - apex) * face_sums[f].normal;
    return sum / (is_revolved ? dim + 1 : dim);
  }

  template <int dim>
  double
  Boundary<dim>::volume_from(const Point<dim>                 apex,
                             const std::vector<unsigned int> &phases) const
  {
    std::vector<unsigned int> faces;
    for (unsigned int f = 0; f < shape.n_faces(); ++f)
      if (phases.empty() || phases[f] == 0)
        faces.push_back(f);
    return cone_volume(faces, apex);
  }

  template <int dim>
  void
  Boundary<dim>::close_with(const Boundary                  &wall,
                            const std::vector<unsigned int> &phases)
  {
    volume =
      volume_from(shape.nodes[0]) + wall.volume_from(shape.nodes[0], phases);
  }

  template <int dim>
  const std::vector<unsigned int> &
  Boundary<dim>::pinned_nodes() const
  {
    static const std::vector<unsigned int> none;
    return wetting ? wetting->walls.pinned : none;
  }

  template <int dim>
  std::map<unsigned int, double>
  Boundary<dim>::contact_stiffness() const
  {
    return wetting ? wetting->stiffness(*this) :
                     std::map<unsigned int, double>();
  }

  template <int dim>
  std::vector<unsigned int>
  Boundary<dim>::corners() const
  {
    // Curved faces meet at a small share of the angle by which they turn, and
    // straight ones at all that the default mesh lets an edge turn.
    constexpr double degrees_if_curved = 3, degrees_if_straight = 35;
    const double     least_kink =
      degrees(shape.degree == 1 ? degrees_if_straight : degrees_if_curved);
    std::vector<double> own_kinks(n_nodes(), least_kink);
    for (unsigned int f = 0; f < shape.n_faces(); ++f)
      {
        const auto   along = quadrature_points(f);
        const double turn =
          (along[0].normal - along[along.size() - 1].normal).norm();
        for (const unsigned int i : shape.face(f))
          own_kinks[i] = std::max(own_kinks[i], turn / 2);
      }

    // A bend shortens the mean normal too, but no face's own one differs from
    // it.
    const auto            &unit_points = lobatto_points<dim - 1>(shape.degree);
    std::set<unsigned int> nodes;
    for (unsigned int f = 0; f < shape.n_faces(); ++f)
      for (unsigned int k = 0; k < shape.nodes_per_face(); ++k)
        {
          const unsigned int i            = shape.face(f)[k];
          const double       length       = node_normals[i].norm();
          const double       least_cosine = std::cos(own_kinks[i] / 2);
          if (length >= least_cosine)
            continue;

          const Tensor<1, dim> own =
            shape.evaluate(f, unit_points[k]).area_vector();
          if (own * node_normals[i] < least_cosine * own.norm() * length)
            nodes.insert(i);
        }
    return {nodes.begin(), nodes.end()};
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  Boundary<dim>::curvature_vector_load() const
  {
    std::vector<Tensor<1, dim>> load = area_gradient;
    if (wetting)
      wetting->apply(*this, load);
    return load;
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::bending_load() const
  {
    std::vector<double> load = components_along(node_normals, area_gradient);
    if (wetting)
      wetting->extrapolate(*this, wetting->contact_nodes(), load);
    return load;
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::curvature_load() const
  {
    return components_along(node_normals, curvature_vector_load());
  }

  template <int dim>
  std::vector<unsigned int>
  Boundary<dim>::own_faces() const
  {
    return own_share == whole ? own_part_of(communicator, shape.n_faces()) :
                                own_share->faces;
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::integrate(
    const std::function<double(const BoundaryPoint<dim> &)> &function) const
  {
    Assert(function, ExcMessage("The function is empty."));
    std::vector<double> load(n_nodes());
    collectively(communicator, [&] {
      for (const unsigned int f : own_faces())
        for (unsigned int q = 0; q < rule->size(); ++q)
          {
            const BoundaryPoint<dim> &point = quadrature_points(f)[q];
            const double  integrand         = point.weight * function(point);
            const double *value             = shape_values(q).data();
            for (const unsigned int i : shape.face(f))
              load[i] += integrand * *value++;
          }
    });
    sum_in_place(communicator, load.data(), load.size());
    return load;
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::apply_mass(const std::vector<double> &values) const
  {
    return BoundaryMass<dim>{*this, *whole}.apply_mass(values);
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::function_of(const std::vector<double> &load) const
  {
    return BoundaryMass<dim>{*this, *whole}.function_of(load);
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::speeds_of(const std::vector<double> &load) const
  {
    return BoundaryMass<dim>{*this, *whole}.speeds_of(load);
  }

  template <int dim>
  double
  Boundary<dim>::norm_of(const std::vector<double> &load) const
  {
    return BoundaryMass<dim>{*this, *whole}.norm_of(load);
  }

  template <int dim>
  std::vector<double>
  Boundary<dim>::nodal_values(std::vector<double> load) const
  {
    AssertDimension(load.size(), n_nodes());
    if (is_revolved)
      return function_of(load);
    for (unsigned int i = 0; i < n_nodes(); ++i)
      load[i] /= node_weights[i];
    return load;
  }

  template <int dim>
  double
  Boundary<dim>::maximum_of(const std::vector<double> &load) const
  {
    double maximum = 0;
    for (const double value : nodal_values(load))
      maximum = std::max(maximum, std::abs(value));
    return maximum;
  }

  template <int dim>
  ArrayView<const double>
  Boundary<dim>::face_mass(const unsigned int face) const
  {
    AssertIndexRange(face, shape.n_faces());
    std::vector<double> &mass = face_data[face].mass;
    if (mass.empty())
      {
        double weights[FaceRule<dim>::most_points];
        for (unsigned int q = 0; q < rule->size(); ++q)
          weights[q] = quadrature_points(face)[q].weight;
        mass.resize(shape.nodes_per_face() * shape.nodes_per_face());
        rule->test_pairs(weights,
                         FaceRule<dim>::no_derivative,
                         FaceRule<dim>::no_derivative,
                         mass.data());
      }
    return {mass.data(), mass.size()};
  }

  template <int dim>
  ArrayView<const double>
  Boundary<dim>::face_stiffness(const unsigned int face) const
  {
    AssertIndexRange(face, shape.n_faces());
    std::vector<double> &stiffness = face_data[face].stiffness;
    if (stiffness.empty())
      {
        std::vector<SurfacePoint<dim>> tangents(rule->size());
        evaluate(face, tangents.data());
        double factors[dim - 1][dim - 1][FaceRule<dim>::most_points];
        for (unsigned int q = 0; q < rule->size(); ++q)
          {
            const Tensor<2, dim - 1> inverse =
              inverse_metric<dim>(tangents[q].tangents);
            for (int a = 0; a < dim - 1; ++a)
              for (int b = 0; b < dim - 1; ++b)
                factors[a][b][q] =
                  face_data[face].points[q].weight * inverse[a][b];
          }
        stiffness.resize(shape.nodes_per_face() * shape.nodes_per_face());
        for (int a = 0; a < dim - 1; ++a)
          for (int b = 0; b < dim - 1; ++b)
            rule->test_pairs(factors[a][b], a, b, stiffness.data());
      }
    return {stiffness.data(), stiffness.size()};
  }

  template <int dim>
  ArrayView<const BoundaryPoint<dim>>
  Boundary<dim>::quadrature_points(const unsigned int face) const
  {
    AssertIndexRange(face, shape.n_faces());
    if (face_data[face].points.empty())
      evaluate(face, std::vector<SurfacePoint<dim>>(rule->size()).data());
    return {face_data[face].points.data(), rule->size()};
  }

  template <int dim>
  ArrayView<const double>
  Boundary<dim>::shape_values(const unsigned int q) const
  {
    AssertIndexRange(q, rule->size());
    return {&rule->values[q * shape.nodes_per_face()], shape.nodes_per_face()};
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  Boundary<dim>::shape_gradients(const unsigned int face,
                                 const unsigned int q) const
  {
    const auto                nodes = shape.face(face);
    const Tensor<1, dim - 1> *unit_gradients =
      &rule->gradients[q * nodes.size()];
    std::array<Tensor<1, dim>, dim - 1> directions{};
    for (unsigned int i = 1; i < nodes.size(); ++i)
      for (int d = 0; d < dim - 1; ++d)
        directions[d] += unit_gradients[i][d] *
                         (shape.nodes[nodes[i]] - shape.nodes[nodes[0]]);

    const Tensor<2, dim - 1>    inverse = inverse_metric<dim>(directions);
    std::vector<Tensor<1, dim>> gradients(shape.nodes_per_face());
    for (unsigned int i = 0; i < gradients.size(); ++i)
      for (int a = 0; a < dim - 1; ++a)
        gradients[i] += inverse[a] * unit_gradients[i] * directions[a];
    return gradients;
  }

  template class Boundary<2>;
  template class Boundary<3>;
} // namespace comoving
