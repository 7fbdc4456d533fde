# Rates a book every night, reading only its new files. Change the image, the two claims and the columns to your own.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: credibility
spec:
  schedule: "30 2 * * *"
  timeZone: Etc/UTC
  # Two runs must not share a state.
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      podFailurePolicy:
        rules:
          # Wrong usage, bad input, data that cannot support the model, or a finding: another try would end the same way.
          - action: FailJob
            onExitCodes:
              containerName: credibility
              operator: In
              values: [2, 3, 4, 5]
          # An eviction does not use up a try.
          - action: Ignore
            onPodConditions:
              - type: DisruptionTarget
                status: "True"
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 65532
            runAsGroup: 65532
            fsGroup: 65532
            # Setting the group again at each start would change the files' ctime, and so rebuild the state.
            fsGroupChangePolicy: OnRootMismatch
            seccompProfile:
              type: RuntimeDefault
          containers:
            - name: credibility
              image: registry.example.com/credibility:0.1.0
              args:
                - rate
                - /claims
                - --levels=region,class,policy
                - --loss=incurred
                - --weight=premium
                # Beneath the mount point, since a run replaces these folders whole.
                - --state=/rating/state
                - --out=/rating/results
                - --memory=3GB
                - --fail-on=any
                - --log=json
              resources:
                requests: {cpu: "2", memory: 4Gi}
                limits: {memory: 4Gi}
              securityContext:
                readOnlyRootFilesystem: true
                allowPrivilegeEscalation: false
                capabilities:
                  drop: [ALL]
              volumeMounts:
                - {name: claims, mountPath: /claims, readOnly: true}
                - {name: rating, mountPath: /rating}
                - {name: scratch, mountPath: /tmp}
          volumes:
            - name: claims
              persistentVolumeClaim: {claimName: claims, readOnly: true}
            - name: rating
              persistentVolumeClaim: {claimName: rating}
            - name: scratch
              emptyDir: {}
