// Places locations on a plane so that their distances resemble those of a matrix.
// This is landmark MDS (de Silva and Tenenbaum): classical scaling of up to 100 locations, with the
// others placed by their distances to those.

import { largest } from "../common/extremes.js";

const LANDMARKS = 100;
const ITERATIONS = 300;

const sum = (values) => values.reduce((a, b) => a + b, 0);
const mean = (values) => sum(values) / values.length;
const dot = (a, b) => a.reduce((total, value, index) => total + value * b[index], 0);

/** Each landmark's squared distance to every location. A missing leg counts as a long one. */
function squaredLegs(matrix, landmarks) {
  const leg = (i, j) =>
    i === j ? 0 : Math.min(matrix[i][j] ?? Infinity, matrix[j][i] ?? Infinity);
  const legs = landmarks.map((i) => matrix.map((_, j) => leg(i, j)));
  const far = 1.5 * largest(legs.map((row) => largest(row.filter(Number.isFinite)))) || 1;
  return legs.map((row) => row.map((length) => Math.min(length, far) ** 2));
}

/** Power iteration. The shift keeps it off the negative eigenvalues of a non-Euclidean matrix. */
function leadingAxis(matrix, earlier) {
  const shift = Math.sqrt(sum(matrix.map((row) => dot(row, row)))) / 2;
  let vector = matrix.map((_, index) => Math.sin(1 + index * (earlier ? 2.3 : 1.1)));
  for (let step = 0; step < ITERATIONS; step++) {
    let next = matrix.map((row, index) => dot(row, vector) + shift * vector[index]);
    const overlap = earlier ? dot(next, earlier.vector) : 0;
    if (earlier) next = next.map((value, index) => value - overlap * earlier.vector[index]);
    const length = Math.sqrt(dot(next, next)) || 1;
    vector = next.map((value) => value / length);
  }
  return {
    vector,
    value: dot(
      vector,
      matrix.map((row) => dot(row, vector)),
    ),
  };
}

export function scaleMultidimensionally(matrix) {
  const size = Math.min(matrix.length, LANDMARKS);
  const landmarks = Array.from({ length: size }, (_, i) => Math.floor((i * matrix.length) / size));
  const squares = squaredLegs(matrix, landmarks);
  const among = squares.map((row) => landmarks.map((j) => row[j]));
  const means = among.map(mean);
  const overall = mean(means);
  const centred = among.map((row, i) => row.map((d, j) => (means[i] + means[j] - d - overall) / 2));
  const first = leadingAxis(centred);
  const axes = [first, leadingAxis(centred, first)];
  return matrix.map((_, j) => {
    const offsets = squares.map((row, i) => means[i] - row[j]);
    return axes.map(({ vector, value }) =>
      value > 1e-9 * first.value && value > 0 ? dot(vector, offsets) / (2 * Math.sqrt(value)) : 0,
    );
  });
}
