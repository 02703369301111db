# One agent on every Linux node. docs/guides/agents.md has the commands that make the ConfigMap and the Secret.
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: stokehold-agent
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: stokehold-agent }
  template:
    metadata:
      labels: { app.kubernetes.io/name: stokehold-agent }
    spec:
      # The node's own processes, to find executors' pods, and its own links.
      hostPID: true
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      automountServiceAccountToken: false
      nodeSelector: { kubernetes.io/os: linux }
      tolerations: [{ operator: Exists }]
      securityContext:
        # The user of Spark's images, whose read and write calls the agent can then see.
        runAsUser: 185
        runAsNonRoot: true
        fsGroup: 185
      containers:
        - name: agent
          image: node:22-alpine
          command:
            - node
            - /agent/stokehold-agent.cjs
            - --hub=$(HUB)
            - --name=$(NODE)
            - --token-file=/secret/agent-token
          env:
            - name: NODE
              valueFrom: { fieldRef: { fieldPath: spec.nodeName } }
            - name: HUB
              valueFrom: { configMapKeyRef: { name: stokehold-agent, key: hub } }
          resources:
            requests: { cpu: 10m, memory: 64Mi }
            limits: { memory: 128Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: agent, mountPath: /agent, readOnly: true }
            - { name: secret, mountPath: /secret, readOnly: true }
      volumes:
        - name: agent
          configMap: { name: stokehold-agent }
        - name: secret
          secret: { secretName: stokehold-agent, defaultMode: 288 }
