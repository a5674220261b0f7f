(** The weighted theorem. Whatever starts before a task was released by then, so it is little. *)

From Certsched Require Export GroupRule.

Section Phases.
  Context {R : run} {K γ θ x completion ε phase T} (G : getf R)
    (rule : group_rule R K γ θ x completion) (phases : released_by_phase R K θ x completion ε phase T).
  Let WF := problem_well_formed R G.

  Lemma release_factor_nonneg : 0 <= load_factor K θ / ε.
  Proof.
    destruct rule as [? _], phases as [? _]. repeat apply div_nonneg; try lra.
    rewrite <- (seq_length K 0), <- count_length. apply count_nonneg.
  Qed.

  Lemma load_before t : 0 <= t -> D R (@started_before R t) <= ε * t.
  Proof.
    intros. destruct phases as (? & _ & horizons & _ & releases).
    destruct (@started_before R t) as [|first others] eqn:listed; [cbn; nra|]. rewrite <- listed.
    destruct (largest_exists (@started_before R t) (fun k => inject_Z (Z.of_nat (phase k))))
      as (k & [Hk before%Qlt_bool_iff]%filter_In & highest); [congruence|].
    destruct (horizons k Hk) as (? & _ & loads), (releases k Hk) as [? _].
    destruct (started G k Hk) as (_ & ? & _).
    eapply Qle_trans; [apply (load_bound G rule (T (phase k))); [apply incl_filter|easy|]|].
    - intros i Hi. eapply Qle_trans; [|apply (loads i Hi)]. apply sum_incl.
      + apply NoDup_filter, WF.
      + intros j Hj. apply filter_In. split; [now apply filter_In in Hj|].
        apply highest in Hj. rewrite <- Zle_Qle in Hj. apply Nat.leb_le. lia.
      + intros j [? _]%filter_In. now apply (share_time_nonneg G rule).
    - setoid_replace (load_factor K θ * T (phase k)) with (ε * (load_factor K θ / ε * T (phase k)))
        by (field; lra).
      apply scale_le; lra.
  Qed.

  Lemma finish_le_bound c j :
    chain R (due_last R) c j -> finish R j <= task_bound R K γ θ ε phase T c j.
  Proof.
    intros whole. pose proof (chain_task _ _ _ _ WF whole) as Hj.
    pose proof release_factor_nonneg. pose proof (slack_nonneg R G).
    pose proof (own_slot G j Hj) as slot. pose proof (load_before (start R j) (proj1 slot)).
    destruct phases as (? & ? & horizons & rising & releases).
    assert (P R c j <= chain_factor γ θ * T (phase j)).
    { eapply Qle_trans; [apply (chain_bound G rule _ c j whole)|].
      apply scale_le; [apply (chain_factor_nonneg G rule j Hj)|].
      apply (horizons j Hj), filter_In. now rewrite Nat.leb_refl. }
    apply (separation_for_a_task G (fun k => load_factor K θ / ε * T (phase k) + slack R)) in whole.
    - apply Qle_shift_div_l; [lra|]. assert (ε * start R j <= ε * finish R j) by (apply scale_le; lra).
      lra.
    - intros k Hk. destruct (horizons k Hk) as [? _], (releases k Hk).
      pose proof (Qmult_le_0_compat (load_factor K θ / ε) (T (phase k))). lra.
    - intros e ?%rising. now apply Qplus_le_l, scale_le.
  Qed.
End Phases.

Theorem weighted_theorem_holds : weighted_theorem.
Proof.
  intros R K γ θ x completion ε phase T chain_to G rule phases chains bound.
  assert (each : every j ∈ tasks R, finish R j <= bound j).
  { intros j Hj. exact (finish_le_bound G rule phases _ _ (chains j Hj)). }
  split; [easy|]. apply sum_le. intros j Hj. apply scale_le; [now apply G|auto].
Qed.

Theorem weighted_constants_holds : weighted_constants.
Proof.
  intros R K γ x completion phase T chain_to optimal G rule phases each.
  rewrite <- !sum_scale, <- sum_plus. apply sum_le. intros j Hj. destruct (each j Hj) as [whole small].
  eapply Qle_trans; [apply scale_le; [now apply G|apply (finish_le_bound G rule phases _ _ whole)]|].
  assert (0 <= weight R j) by now apply G. set (factor := γ + 2 * inject_Z (Z.of_nat K)).
  assert (0 <= factor).
  { pose proof (γ_at_least_1 G rule j Hj). pose proof (count_nonneg (seq 0 K)) as groups.
    rewrite count_length, seq_length in groups. unfold factor. lra. }
  setoid_replace (task_bound R K γ (1 # 2) (1 # 2) phase T (chain_to j) j)
    with (4 * factor * T (phase j) + 2 * (C R (chain_to j) + rounding R (chain_to j) + slack R))
    by (unfold task_bound, load_factor, chain_factor, factor; field).
  apply (scale_le (weight R j * factor)) in small; [lra|now apply Qmult_le_0_compat].
Qed.
