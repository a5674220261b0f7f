(** The lower bound from any multipliers of LP (1), by weak duality. *)

From Certsched Require Export Schedules Computing.

Record makespan_multipliers := { on_task : task -> Q; on_edge : edge -> Q; on_load : machine -> Q }.

(** The least that a task costs, at a rate for each unit of time on each machine. *)
Definition cheapest (I : instance) (j : task) (rate : machine -> Q) :=
  least (filter (can_run I j) (machines I)) (fun i => rate i * run_time I j i).

Lemma cheapest_le {I S} j rate : feasible_freely I S -> In j (tasks I) ->
  cheapest I j rate <= rate (host S j) * spent I S j.
Proof. intros F Hj. apply (least_le _ (fun i => rate i * run_time I j i)), filter_In. now apply F. Qed.

Section Bound.
  Variables (I : instance) (M : makespan_multipliers).
  Let φ := on_task M.
  Let y := on_edge M.
  Let μ := on_load M.

  Definition makespan_multipliers_fit : bool :=
    let into := totals target y (edges I) in
    let out_of := totals source y (edges I) in
    forallb (fun e => Qle_bool 0 (y e)) (edges I) && forallb (fun i => Qle_bool 0 (μ i)) (machines I) &&
    forallb (fun j => Qle_bool (amount into j) (φ j) && Qle_bool (amount out_of j) (φ j)) (tasks I).

  Definition makespan_bound : Q :=
    let divisor := total (tasks I) φ - total (edges I) y + total (machines I) μ in
    if Qle_bool divisor 0 then 0
    else total (tasks I) (fun j => cheapest I j (fun i => φ j + μ i)) / divisor.

  Context {S} (WF : well_formed I) (F : feasible_freely I S) (fit : makespan_multipliers_fit = true).

  (** A flow along paths, none of which is longer than the makespan. *)
  Lemma paths : Σ j ∈ tasks I, φ j * spent I S j <= (sum (tasks I) φ - sum (edges I) y) * makespan I S.
  Proof.
    pose proof fit as tests. unfold makespan_multipliers_fit in tests. meaning_of tests.
    destruct tests as [[flows _] limits]. set (Z := makespan I S).
    apply Qle_trans with (Σ j ∈ tasks I, (φ j * Z
      + (spent I S j - finish S j) * amount (totals target y (edges I)) j
      + (finish S j - Z) * amount (totals source y (edges I)) j)).
    - apply sum_le. intros j Hj. specialize (limits j Hj). meaning_of limits.
      pose proof (slot WF F j Hj) as own. fold Z in own. nra.
    - rewrite !sum_plus, !sum_totals, sum_scale_r by (apply WF).
      enough (each : Σ e ∈ edges I, ((spent I S (target e) - finish S (target e)) * y e
                                     + (finish S (source e) - Z) * y e + y e * Z) <= Σ _e ∈ edges I, 0).
      { rewrite !sum_plus, sum_scale_r, sum_const in each. lra. }
      apply sum_le. intros e He. pose proof (after_input WF F e He).
      apply flows, Qle_bool_iff in He. nra.
  Qed.

  Lemma loads : Σ j ∈ tasks I, μ (host S j) * spent I S j <= sum (machines I) μ * makespan I S.
  Proof.
    pose proof fit as tests. unfold makespan_multipliers_fit in tests. meaning_of tests.
    rewrite (by_machine WF F), <- sum_scale_r by easy. apply sum_le. intros i Hi.
    apply scale_le; [now apply Qle_bool_iff, tests|apply (whole_load WF F)].
  Qed.

  Theorem makespan_bound_holds : makespan_bound <= makespan I S.
  Proof.
    unfold makespan_bound. destruct (Qle_bool _ 0) eqn:sign; [apply maximum_nonneg|].
    apply Qle_shift_div_r; [now apply Qle_bool_false|]. rewrite !total_sum.
    apply Qle_trans with (Σ j ∈ tasks I, (φ j * spent I S j + μ (host S j) * spent I S j)).
    - apply sum_le. intros j Hj. eapply Qle_trans; [apply (cheapest_le j _ F Hj)|simpl; lra].
    - rewrite sum_plus. pose proof paths. pose proof loads. lra.
  Qed.
End Bound.
