(* What the format asks of a proof beyond what its soundness needs, so that both checkers take the
   same certificates. It can only reject, so none of it is trusted. *)

module Rational = Q (* Verified has a type and a module of like names *)
open Verified

let exact (q : q) = Rational.make q.qnum q.qden
let sum_over items f = List.fold_left (fun sum each -> Rational.add sum (f each)) Rational.zero items

(* Time for all runs in a row, and for all transfers over the worst link of the file, used or not. *)
let leaves_time ({ instance; layout; limits; worst_link; _ } : Instance_reader.t) proof =
  let longest j = maximum (List.filter_map (run_on instance layout proof j) proof.partition) Fun.id in
  let moving e =
    let sending = Option.fold worst_link.slowest ~none:Rational.zero ~some:(Rational.div (exact e.data)) in
    Rational.add sending worst_link.longest_latency
  in
  let runs = sum_over instance.tasks (fun j -> exact (longest j)) in
  let moves = Rational.div (sum_over instance.edges moving) (exact proof.tick) in
  let release = exact (last_release instance limits.restrictions layout proof) in
  Rational.(runs + moves + release <= of_bigint proof.last_tick)

let names_a_resource proof =
  let in_fact = function
    | Step _ | Fit _ | Place _ | Order (_, _, None) | Pack (_, _, None) -> false
    | Prices list -> list.on_resources <> []
    | _ -> true
  in
  List.exists in_fact proof.facts || Option.is_some proof.learned

(* Without restrictions each core is a machine of its own, but a fact about a resource still
   counts all that its node has. *)
let holds_by_node ({ instance; layout; limits; nodes; node_layout; _ } : Instance_reader.t) proof to_beat =
  let are_bare_cores = List.compare_lengths nodes instance.machines = 0 && limits.by_node.resources = [ cores ] in
  limits.is_restricted || are_bare_cores || not (names_a_resource proof) ||
  let whole = { instance with machines = nodes } in
  let supply = supply_for whole limits.by_node node_layout proof in
  let grid = grid_for instance limits.restrictions layout proof to_beat in
  let first = outset instance limits.by_node layout proof supply in
  match replay whole limits.by_node node_layout supply grid proof.facts [ first ], proof.learned with
  | Some [], None -> true
  | Some [ left ], Some nogoods -> learns whole limits.by_node node_layout supply grid nogoods left
  | _ -> false

(* Only for a proof that [proves] has passed. *)
let allow known proof = function
  | Beats (Makespan, _) -> holds_by_node known proof None
  | Beats (Weighted, bound) -> leaves_time known proof && holds_by_node known proof (Some (qdiv bound proof.tick))
  | AnySchedule -> leaves_time known proof && holds_by_node known proof None
